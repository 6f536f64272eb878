#include <stdio.h>
#include <stdlib.h>

struct point {
    int x, y, z;
};

#define AS_NUMBER (long)

int main(void)
{
    struct point *p = calloc(1, sizeof *p);
    p->x = (int)AS_NUMBER (p)->y;
    printf("%d\n", p->x + p->y + p->z);
    free(p);
    return 0;
}
