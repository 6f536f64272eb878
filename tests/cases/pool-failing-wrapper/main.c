#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static void *try_alloc(size_t size)
{
    static int calls;

    if (++calls == 3)
        return NULL;
    return malloc(size);
}

int main(void)
{
    struct req *list = NULL;

    for (int i = 0; i < 4; i++) {
        struct req *r = try_alloc(sizeof *r);
        if (!r) {
            printf("dropped %d\n", i);
            continue;
        }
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
        free(r);
    }
    return 0;
}
