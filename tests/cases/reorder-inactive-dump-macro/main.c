#include <stdio.h>
#include "trace.h"

struct item {
    int id;
    int hits;
    int cost;
};

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    TRACE(&it);
    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
