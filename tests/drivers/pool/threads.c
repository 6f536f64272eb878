/* usage: threads stress|exits|forks */
#include "node.h"

#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { THREADS = 4, SHARED = 20000, STEPS = 50000 };

static struct node *shared[SHARED];
static pthread_key_t late_key;
static int should_stop;

static size_t pick(uint64_t *seed, size_t limit)
{
    *seed = *seed * 6364136223846793005u + 1442695040888963407u;
    return (*seed >> 33) % limit;
}

static void replace(size_t i, struct node *node)
{
    if (node) {
        assert(IS_POOLED(node));
        node->key = node->cold->serial = i;
    }
    struct node *old = __atomic_exchange_n(&shared[i], node, __ATOMIC_ACQ_REL);
    assert(!old || (old->key == i && old->cold->serial == i));
    cf_free(old);
}

/* Frees what other threads made, with hints that they may be freeing. Sweeps empty the slabs. */
static void churn(uint64_t *seed, int steps)
{
    for (int step = 1; step <= steps; step++) {
        const void *hint = __atomic_load_n(&shared[pick(seed, SHARED)], __ATOMIC_RELAXED);
        unsigned strategy = (unsigned)pick(seed, 6);
        replace(pick(seed, SHARED), strategy && strategy <= CF_FIRST_FIT
                                        ? CF_NEAR(node_type, strategy, hint, NEW_NODES(1))
                                        : NEW_NODES(1));
        if (step % 16 == 0)
            cf_free(NEW_NODES(2));
        for (size_t i = 0; step % (STEPS / 3) == 0 && i < SHARED; i++)
            replace(i, NULL);
    }
}

static void *stress(void *number)
{
    churn(&(uint64_t){(uintptr_t)number}, STEPS);
    return NULL;
}

static void *only_free(void *unused)
{
    for (size_t i = 0; i < SHARED; i++)
        replace(i, NULL);
    return unused;
}

/* Its last object is freed by a destructor that runs after the allocator's own. */
static void *exit_soon(void *number)
{
    churn(&(uint64_t){(uintptr_t)number}, (int)((uintptr_t)number * 70));
    pthread_setspecific(late_key, NEW_NODES(1));
    return NULL;
}

static void *churn_until_stopped(void *number)
{
    for (uint64_t seed = (uintptr_t)number; !__atomic_load_n(&should_stop, __ATOMIC_RELAXED);)
        churn(&seed, 100);
    return NULL;
}

static void allocate_in_handler(void)
{
    cf_free(CF_NEAR(node_type, CF_CLOSEST, NULL, NEW_NODES(1)));
}

static void fork_often(void)
{
    for (int i = 0; i < 40; i++) {
        if (!fork()) {
            alarm(60);
            churn(&(uint64_t){1}, 500);
            _exit(0);
        }
        int status;
        assert(wait(&status) > 0 && !status);
    }
    __atomic_store_n(&should_stop, 1, __ATOMIC_RELAXED);
}

static void run_threads(void *(*work)(void *), void (*meanwhile)(void))
{
    pthread_t threads[THREADS];
    for (uintptr_t i = 0; i < THREADS; i++)
        assert(!pthread_create(&threads[i], NULL, work, (void *)i));
    if (meanwhile)
        meanwhile();
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
}

int main(int argc, char **argv)
{
    assert(argc == 2);
    if (!strcmp(argv[1], "forks")) {
        pthread_atfork(allocate_in_handler, allocate_in_handler, allocate_in_handler);
        run_threads(churn_until_stopped, fork_often);
        return 0;
    }
    if (!strcmp(argv[1], "stress")) {
        run_threads(stress, NULL);
    } else {
        /* Not pthread_key_create by name: in a static link, that would lend it to the header. */
        assert(&cf_new_key_ && !cf_new_key_(&late_key, cf_free));
        for (int round = 0; round < 20; round++)
            run_threads(exit_soon, NULL);
    }
    run_threads(only_free, NULL);
    assert(*node_type.pool && !SLOTS_IN_USE());
    return 0;
}
