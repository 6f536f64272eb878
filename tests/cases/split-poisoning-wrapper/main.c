#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static void *debug_alloc(size_t size)
{
    void *p = malloc(size);
    memset(p, 0x11, size);
    return p;
}

int main(void)
{
    struct req *r = debug_alloc(sizeof *r);
    printf("%x %lx\n", r->id, r->bytes);
    free(r);
    return 0;
}
