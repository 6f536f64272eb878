#include <stddef.h>
#include <stdio.h>

#define container_of(p, type, member) ({ \
    const __typeof__(((type *)0)->member) *member_ = (p); \
    (type *)((char *)member_ - offsetof(type, member)); })

struct link {
    struct link *next;
};

struct item {
    struct link link;
    int id, hits, cost;
};

struct waiter {
    long deadline;
    struct link link;
};

static void push(struct link *head, struct link *l)
{
    l->next = head->next;
    head->next = l;
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    struct waiter w = { .deadline = 5 };
    struct link items = { NULL }, waiters = { NULL };

    push(&items, &it.link);
    push(&waiters, &w.link);
    struct item *p = container_of(items.next, struct item, link);
    printf("%d %d %d\n", p->id, p->hits, p->cost);
    printf("%ld\n", container_of(waiters.next, struct waiter, link)->deadline);
    return 0;
}
