#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static void *db_malloc(size_t size)
{
    size_t *p = malloc(size + 16);
    p[0] = size;
    return p + 2;
}

static void db_free(void *p)
{
    free((size_t *)p - 2);
}

int main(void)
{
    struct req *list = NULL;

    for (int i = 0; i < 4; i++) {
        struct req *r = db_malloc(sizeof *r);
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
        db_free(r);
    }
    return 0;
}
