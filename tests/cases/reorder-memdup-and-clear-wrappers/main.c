#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct item {
    int id;
    int hits;
    int cost;
};

static void *memdup(const void *data, size_t size)
{
    return memcpy(malloc(size), data, size);
}

static void clear(void *data, size_t size)
{
    memset(data, 0, size);
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    struct item *copy = memdup(&it, sizeof it);
    char *name = memdup("copy", 5);

    clear(&it, sizeof it);
    puts(name);
    printf("%d %d %d\n", copy->id, copy->hits, copy->cost);
    free(name);
    free(copy);
    return it.id;
}
