#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct event {
    enum { ITEM, DELAY } kind;
    union {
        struct item item;
        double delay;
    } as;
};

int main(void)
{
    struct event events[] = { { ITEM, { { 1, 2, 3 } } }, { DELAY, { .delay = 0.5 } } };

    for (int i = 0; i < 2; i++) {
        if (events[i].kind == ITEM)
            printf("%d %d %d\n", events[i].as.item.id, events[i].as.item.hits, events[i].as.item.cost);
        else
            printf("%g\n", events[i].as.delay);
    }
    return 0;
}
