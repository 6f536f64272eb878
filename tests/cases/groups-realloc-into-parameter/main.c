#include <stdio.h>
#include <stdlib.h>

struct point {
    int x, y, z;
};

static void *grow(void *p, size_t n) { p = realloc(p, n); if (!p) exit(1); return p; }

int main(void)
{
    struct point *p = calloc(1, sizeof *p);
    p->y = 1;
    p = grow(p, 5000 * sizeof *p);
    p[4999].z = 2;
    printf("%d\n", p->x + p->y + p->z);
    free(p);
    return 0;
}
