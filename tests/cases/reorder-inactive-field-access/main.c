#include <stdio.h>
#include <string.h>

struct item {
    int id;
    int hits;
    int cost;
};

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    struct item *p = &it;

#ifdef VERBOSE
    struct item before = *p;

    printf("cost was %d\n", before.cost);
    memset(p, 0, sizeof *p);
#endif
#if 0
    p->hits++;
#endif
    printf("%d %d %d\n", p->id, p->hits, p->cost);
    return 0;
}
