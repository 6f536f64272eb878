#include <stdint.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static uintptr_t mark(struct item *p)
{
    return (uintptr_t)p | 1;
}

static struct item *unmark(uintptr_t word)
{
    return (struct item *)(word & ~(uintptr_t)1);
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    uintptr_t word = mark(&it);

    if (word & 1)
        printf("%d %d %d\n", unmark(word)->id, unmark(word)->hits, unmark(word)->cost);
    return 0;
}
