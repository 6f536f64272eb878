#include <stdio.h>
#include <stdlib.h>

struct point {
    int x, y;
    char name[12];
};

static void *xrealloc(void *p, size_t size)
{
    p = realloc(p, size ? size : 1);
    if (!p)
        abort();
    return p;
}

int main(void)
{
    struct point *all = xrealloc(NULL, 0 * sizeof *all);
    for (int i = 0; i < 9; i++) {
        all = xrealloc(all, (i + 1) * sizeof *all);
        all[i].y = i;
    }
    printf("%d\n", all[3].y + all[8].y);
    all = xrealloc(all, 0 * sizeof *all);
    printf("%d\n", all != NULL);
    free(all);
    return 0;
}
