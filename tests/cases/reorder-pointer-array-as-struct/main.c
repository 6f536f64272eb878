#include <stdio.h>

struct range {
    const int *start, *end, *limit;
};

struct other {
    int id;
};

static struct {
    const void *value;
} table[4];

static void insert(int key, const void *value)
{
    table[key].value = value;
}

int main(void)
{
    static const int numbers[] = {1, 2, 3, 4};
    static const int *const bounds[] = {numbers, numbers + 1, numbers + 3};
    struct other other = {7};
    double weight = 1;
    insert(0, bounds);
    insert(1, &other);
    insert(2, &weight);
    const struct range *range = table[0].value;
    printf("%d %d %d\n", *range->start, *range->end, *range->limit);
    return 0;
}
