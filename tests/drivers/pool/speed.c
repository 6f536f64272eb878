/* usage: speed malloc|pool PATTERN
 * Makes PAIRS allocations and frees of a small object in each thread. */
#include <cachefit/pool.h>

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PAIRS = 20000000, MOST_LIVE = 100000 };

struct node {
    size_t value, rest[3];
};
CF_TYPE(node_type, struct node, 8);

struct pattern {
    const char *name;
    size_t live; /* how many are allocated before the first is freed */
    size_t step; /* the frees go through them in steps of this many */
    int threads;
};

static const struct pattern patterns[] = {{"pairs", 1, 0, 1},
                                          {"batches", 1000, 1, 1},
                                          {"scattered", MOST_LIVE, 7919, 1},
                                          {"threads", 1000, 1, 2}};

static inline __attribute__((always_inline)) size_t churn(const struct pattern *pattern, int pooled)
{
    struct node *volatile nodes[MOST_LIVE];
    size_t sum = 0, live = pattern->live, step = pattern->step;
    for (size_t done = 0; done < PAIRS; done += live) {
        for (size_t i = 0; i < live; i++) {
            size_t size = sizeof(struct node);
            nodes[i] = pooled ? CF_NEW(node_type, size, malloc(cf_size)) : malloc(size);
            nodes[i]->value = done + i;
        }
        for (size_t i = 0, at = 0; i < live; i++, at += at + step < live ? step : step - live) {
            sum += nodes[at]->value;
            if (pooled)
                cf_free(nodes[at]);
            else
                free(nodes[at]);
        }
    }
    return sum;
}

static void *with_pool(void *pattern)
{
    printf("%zu\n", churn(pattern, 1));
    return NULL;
}

static void *with_malloc(void *pattern)
{
    printf("%zu\n", churn(pattern, 0));
    return NULL;
}

int main(int argc, char **argv)
{
    for (size_t i = 0; argc == 3 && i < sizeof patterns / sizeof *patterns; i++) {
        if (strcmp(argv[2], patterns[i].name))
            continue;
        void *(*work)(void *) = strcmp(argv[1], "pool") ? with_malloc : with_pool;
        pthread_t other;
        if (patterns[i].threads > 1 && pthread_create(&other, NULL, work, (void *)&patterns[i]))
            return 1;
        work((void *)&patterns[i]);
        return patterns[i].threads > 1 && pthread_join(other, NULL);
    }
    fputs("usage: speed malloc|pool pairs|batches|scattered|threads\n", stderr);
    return 2;
}
