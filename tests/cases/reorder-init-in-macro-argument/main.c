#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

#define COST_TWICE(x) ((x).cost + (x).cost)
#define ITEM(...) ((struct item){ __VA_ARGS__ })

int main(void)
{
    struct item it = ITEM(1, 2, 3);

    printf("%d\n", COST_TWICE(((struct item){ 4, 5, 6 })));
    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
