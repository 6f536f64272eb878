#include <stdio.h>
#include <stdlib.h>

struct point {
    int x, y, z;
};

static int height(struct point at) { return at.y; }

int main(void)
{
    struct point *p = calloc(1, sizeof *p);
    p->y = height(*p);
    printf("%d\n", p->x + p->y + p->z);
    free(p);
    return 0;
}
