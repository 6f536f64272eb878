#include <stdio.h>
#include <stdlib.h>

typedef struct handle *handle;

struct item {
    int id;
    int hits;
    int cost;
};

handle item_open(void)
{
    struct item *p = malloc(sizeof *p);

    *p = (struct item){ 1, 2, 3 };
    return (handle)p;
}

void item_close(handle h)
{
    struct item *p = (struct item *)h;

    printf("%d %d %d\n", p->id, p->hits, p->cost);
    free(p);
}
