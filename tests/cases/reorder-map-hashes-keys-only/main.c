#include <stddef.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct map {
    void *values[8];
};

static void **map_slot(struct map *m, const void *key, size_t size)
{
    const unsigned char *p = key;
    unsigned hash = 0;

    while (size--)
        hash = hash * 31 + *p++;
    return &m->values[hash % 8];
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    struct map m = { { NULL } };

    *map_slot(&m, &it.id, sizeof it.id) = &it;
    struct item *p = *map_slot(&m, &it.id, sizeof it.id);
    printf("%d %d %d\n", p->id, p->hits, p->cost);
    return 0;
}
