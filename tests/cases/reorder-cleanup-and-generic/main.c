#include <stdio.h>
#include <stdlib.h>

struct item {
    int id;
    int hits;
    int cost;
};

#define AUTO_FREE __attribute__((cleanup(free_indirect)))
#define KIND(x) _Generic(x, struct item *: "item", default: "other")

static void free_indirect(void *slot)
{
    free(*(void **)slot);
}

int main(void)
{
    AUTO_FREE struct item *p = calloc(1, sizeof *p);

    __builtin_prefetch(p);
    p->cost = 3;
    puts(KIND(p));
    printf("%d %d %d\n", p->id, p->hits, p->cost);
    return 0;
}
