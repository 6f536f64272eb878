#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static void *reallocate(void *p, size_t size)
{
    if (size == 0) {
        free(p);
        return NULL;
    }
    return realloc(p, size);
}

int main(void)
{
    struct req *list = NULL;

    for (int i = 0; i < 4; i++) {
        struct req *r = reallocate(NULL, sizeof *r);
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
        reallocate(r, 0);
    }
    return 0;
}
