#include <stdio.h>
#include <stdlib.h>

struct head {
    int kind, refs;
};
struct cell {
    int kind, refs;
    double x;
};

int main(void)
{
    struct cell *cells = calloc(4, sizeof *cells);
    ((struct head *)(cells + 1))->refs++;
    printf("%d %d\n", cells[1].refs, cells[2].kind);
    free(cells);
    return 0;
}
