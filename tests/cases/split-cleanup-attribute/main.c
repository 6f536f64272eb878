#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static void freep(void *p)
{
    free(*(void **)p);
}

int main(void)
{
    __attribute__((cleanup(freep))) struct req *r = calloc(1, sizeof *r);

    printf("%ld\n", r->bytes);
    return 0;
}
