#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};
static struct req *spare, *chunk;

static struct req *req_get(void)
{
    if (!spare) {
        spare = chunk = (struct req *)malloc(8 * sizeof(struct req));
        for (int i = 0; i < 8; i++)
            chunk[i].next = i < 7 ? chunk + i + 1 : NULL;
    }
    struct req *r = spare;
    spare = r->next;
    memset(r, 0, sizeof *r);
    return r;
}

int main(void)
{
    struct req *list = NULL;

    for (int i = 0; i < 4; i++) {
        struct req *r = req_get();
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
        r->next = spare;
        spare = r;
    }
    return 0;
}
