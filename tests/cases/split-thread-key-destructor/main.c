#include <stdio.h>
#include <stdlib.h>
#include <pthread.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static pthread_key_t key;

static void *work(void *arg)
{
    struct req *r = calloc(1, sizeof *r);

    pthread_setspecific(key, r);
    printf("%ld\n", r->bytes);
    return arg;
}

int main(void)
{
    pthread_t thread;

    pthread_key_create(&key, free);
    pthread_create(&thread, NULL, work, NULL);
    return pthread_join(thread, NULL);
}
