#include <stdio.h>
#include <stdlib.h>

struct item {
    int id;
    int hits;
    int cost;
};

static void *free_list;

static void slab_put(void *object)
{
    *(void **)object = free_list;
    free_list = object;
}

int main(void)
{
    struct item *p = calloc(1, sizeof *p);

    p->cost = 3;
    slab_put(p);
    p = free_list;
    printf("%d\n", p->cost);
    free(p);
    return 0;
}
