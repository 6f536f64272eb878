#include <stddef.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static const struct item table[] = {
    { 1, 2, 3 },
#ifdef EXTRA
    { 4, 5, 6 },
#endif
    { 7, 8, 9 },
};

int main(void)
{
    for (size_t i = 0; i < sizeof table / sizeof *table; i++)
        printf("%d %d %d\n", table[i].id, table[i].hits, table[i].cost);
    return 0;
}
