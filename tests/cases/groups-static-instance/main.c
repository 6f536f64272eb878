#include <stdio.h>
#include <stdlib.h>

struct point {
    int x, y, z;
};

static struct point origin;

int main(void)
{
    struct point *p = calloc(1, sizeof *p);
    p->y = origin.y;
    printf("%d\n", p->x + p->y + p->z);
    free(p);
    return 0;
}
