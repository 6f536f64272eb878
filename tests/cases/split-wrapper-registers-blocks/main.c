#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static void *blocks[8];
static int used;

static void *tracked(size_t size)
{
    return blocks[used++] = malloc(size);
}

int main(void)
{
    struct req *list = NULL;

    for (int i = 0; i < 4; i++) {
        struct req *r = tracked(sizeof *r);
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
    }
    while (used)
        free(blocks[--used]);
    return 0;
}
