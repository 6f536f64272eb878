#include <stdio.h>
#include <stdlib.h>

struct point {
    int x, y;
    char name[12];
};

#define Y(p) p->y
#define TWICE_Y(q) (Y(q) + Y(q))

int main(void)
{
    struct point *all = calloc(2, sizeof *all), **link = &all;
    link[0]->y = 50;
    printf("%d\n", TWICE_Y(link[0]));
    free(all);
    return 0;
}
