#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static void mem_freep(void *arg)
{
    void *p;

    memcpy(&p, arg, sizeof p);
    memset(arg, 0, sizeof p);
    free(p);
}

int main(void)
{
    struct req *list = NULL;

    for (int i = 0; i < 4; i++) {
        struct req *r = malloc(sizeof *r);
        r->id = i;
        r->start = i * 10;
        r->bytes = 512;
        r->next = list;
        list = r;
    }
    while (list) {
        struct req *r = list;
        list = r->next;
        printf("%d %ld %ld\n", r->id, r->start, r->bytes);
        mem_freep(&r);
    }
    return 0;
}
