#include <stdio.h>
#include <stdlib.h>

struct point {
    int x, y, z;
};

#include <string.h>

int main(void)
{
    struct point *p = calloc(1, sizeof *p);
    memset(&p->y, 1, 2 * sizeof(int));
    printf("%d\n", p->x + p->y + p->z);
    free(p);
    return 0;
}
