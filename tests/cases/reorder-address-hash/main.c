#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static size_t bucket(const void *p)
{
    return ((uintptr_t)p >> 4) * 2654435761u % 8;
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    struct item *seen[8] = { NULL };
    char label[32];

    seen[bucket(&it)] = &it;
    snprintf(label, sizeof label, "%p", (void *)&it);
    printf("%d %d %d\n", seen[bucket(&it)]->id, seen[bucket(&it)]->hits, seen[bucket(&it)]->cost);
    return 0;
}
