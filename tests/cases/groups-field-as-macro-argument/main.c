#include <stdio.h>
#include <stdlib.h>

struct point {
    int x, y, z;
};

#define GET(object, field) ((object)->field)

int main(void)
{
    struct point *p = calloc(1, sizeof *p);
    GET(p, y) = 1;
    printf("%d\n", p->x + p->y + p->z);
    free(p);
    return 0;
}
