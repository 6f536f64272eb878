#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

struct item {
    int id;
    int hits;
    int cost;
};

static void *allocate(size_t size)
{
    return calloc(1, size);
}

static struct item *item_new(int priced)
{
    return allocate(priced ? sizeof(struct item) : offsetof(struct item, cost));
}

int main(int argc, char **argv)
{
    struct item *p = item_new(argc > 1);

    (void)argv;
    p->id = 7;
    printf("%d\n", p->id);
    free(p);
    return 0;
}
