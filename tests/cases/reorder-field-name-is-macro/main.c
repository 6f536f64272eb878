#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static void show(const struct item *p)
{
    printf("%d %d %d\n", p->id, p->hits, p->cost);
}

#define hits cost

int main(void)
{
    struct item it = { 1, 2, 3 };

    show(&it);
    return 0;
}
