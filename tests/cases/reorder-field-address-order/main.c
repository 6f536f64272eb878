#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static int sum(const int *from, const int *last)
{
    int total = 0;

    for (; from <= last; from++)
        total += *from;
    return total;
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    printf("%d\n", sum(&it.id, &it.cost));
    return 0;
}
