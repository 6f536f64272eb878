#include <stdio.h>
#include <stdlib.h>

struct item {
    int id;
    int hits;
    int cost;
};

static int by_int(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

int main(void)
{
    struct item items[] = { { 2, 0, 1 }, { 1, 0, 2 } };

    qsort(items, 2, sizeof *items, by_int);
    printf("%d %d %d\n", items[0].id, items[0].hits, items[0].cost);
    return 0;
}
