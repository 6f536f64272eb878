#include <stdio.h>
#include <stdlib.h>

struct point {
    int x, y, z;
};

static void *capped(size_t n) { return n > 1000 ? NULL : calloc(1, n); }

int main(void)
{
    struct point *p = capped((rand() % 2 + 1) * sizeof *p);
    p->y = 1;
    printf("%d\n", p->x + p->y + p->z);
    free(p);
    return 0;
}
