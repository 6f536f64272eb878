#include <stdio.h>
#include <pthread.h>
#include <stdatomic.h>

struct item {
    int id;
    int hits;
    int cost;
};

static void *count(void *argument)
{
    struct item *p = argument;

    __atomic_fetch_add(&p->hits, 1, __ATOMIC_RELAXED);
    return p;
}

static void *greet(void *argument)
{
    puts(argument);
    return NULL;
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    pthread_t a, b;
    void *result;

    pthread_create(&a, NULL, count, &it);
    pthread_create(&b, NULL, greet, "hello");
    pthread_join(a, &result);
    pthread_join(b, NULL);
    printf("%d %d %d\n", ((struct item *)result)->id, ((struct item *)result)->hits, ((struct item *)result)->cost);
    return 0;
}
