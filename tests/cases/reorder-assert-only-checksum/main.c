#include <stddef.h>
#include <stdio.h>
#include <assert.h>

struct item {
    int id;
    int hits;
    int cost;
};

int weigh(const void *data, size_t size)
{
    const unsigned char *p = data;
    int total = 0;

    while (size--)
        total += (int)size * *p++;
    return total;
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    assert(weigh(&it, sizeof it) == 34);
    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
