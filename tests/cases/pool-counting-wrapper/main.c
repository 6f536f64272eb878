#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static int live;

static void *mem_get(size_t size)
{
    live++;
    return malloc(size);
}

static void mem_put(void *p)
{
    live--;
    free(p);
}

int main(void)
{
    struct req *list = NULL;

    for (int i = 0; i < 4; i++) {
        struct req *r = mem_get(sizeof *r);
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
        mem_put(r);
        printf("%d live\n", live);
    }
    return 0;
}
