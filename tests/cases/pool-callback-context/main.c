#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static void expire(void *arg)
{
    printf("%ld\n", ((struct req *)arg)->bytes);
    free(arg);
}

static void fire(void (*callback)(void *), void *arg)
{
    callback(arg);
}

int main(void)
{
    struct req *r = malloc(sizeof *r);

    r->bytes = 40;
    fire(expire, r);
    return 0;
}
