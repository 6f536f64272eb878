#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static int next(void)
{
    static int counter;

    return ++counter;
}

int main(void)
{
    struct item it = {
        next(), /* first ticket */
        /* not yet seen */ 0,
        next() // second ticket
    };

    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
