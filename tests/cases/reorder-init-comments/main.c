#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

int main(void)
{
    struct item it = {
        1, /* first ticket */
        /* not yet seen */ 0,
        3 // in cents
    };

    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
