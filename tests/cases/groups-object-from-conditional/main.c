#include <stdio.h>
#include <stdlib.h>

struct point {
    int x, y;
    char name[12];
};

int main(void)
{
    struct point *all = calloc(2, sizeof *all);
    printf("%d\n", (all->x ? all[0] : all[1]).y);
    free(all);
    return 0;
}
