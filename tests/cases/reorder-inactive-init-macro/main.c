#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

#ifdef SMALL
#define DEFAULTS { 1, 2, 3 }
#else
#define DEFAULTS { 10, 20, 30 }
#endif

int main(void)
{
    struct item it = DEFAULTS;

    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
