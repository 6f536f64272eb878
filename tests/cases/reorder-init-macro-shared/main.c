#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct colour {
    int red, green, blue;
};

#define TRIPLE(n) { n, n + 1, n + 2 }

int main(void)
{
    struct item it = TRIPLE(1);
    struct colour c = TRIPLE(10);

    printf("%d %d %d\n", it.id, it.hits, it.cost);
    printf("%d %d %d\n", c.red, c.green, c.blue);
    return 0;
}
