#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static long bump(struct req *r)
{
    return ++r->bytes;
}

int main(void)
{
    struct req head, *tail = &head;

    for (int i = 0; i < 3; i++) {
        tail = tail->next = calloc(1, sizeof *tail);
        tail->bytes = i + bump(&(struct req){0});
    }
    struct req *list = head.next;
    while (list) {
        struct req *r = list;
        list = r->next;
        printf("%d %ld %ld\n", r->id, r->start, r->bytes);
        free(r);
    }
    return 0;
}
