#include <stdio.h>
#include <stdlib.h>

struct point {
    int x, y, z;
};

static void *grow(void *p, size_t n) { if (n > 99) p = realloc(p, n); return p; }

int main(void)
{
    struct point *p = calloc(8, sizeof *p);
    p = grow(p, 4 * sizeof *p);
    printf("%d\n", p->x + p->y + p->z);
    free(p);
    return 0;
}
