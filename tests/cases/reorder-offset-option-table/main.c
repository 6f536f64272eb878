#include <stddef.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static const struct option {
    const char *name;
    size_t offset;
} options[] = {
    { "hits", offsetof(struct item, hits) },
    { "cost", offsetof(struct item, cost) },
};

static void set(void *object, const struct option *o, int value)
{
    *(int *)((char *)object + o->offset) = value;
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    set(&it, &options[0], 20);
    set(&it, &options[1], 30);
    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
