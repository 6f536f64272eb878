#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct arena {
    char *base;
    size_t used;
};

static void *arena_alloc(struct arena *a, size_t size)
{
    void *p = a->base + a->used;

    a->used += (size + 15) & ~(size_t)15;
    return memset(p, 0, size);
}

int main(void)
{
    struct arena a = { malloc(256), 0 };
    struct item *p = arena_alloc(&a, sizeof *p);
    char *name = arena_alloc(&a, 8);

    strcpy(name, "first");
    p->cost = 3;
    puts(name);
    printf("%d %d %d\n", p->id, p->hits, p->cost);
    free(a.base);
    return 0;
}
