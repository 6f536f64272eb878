#include <stdio.h>
#include <stdlib.h>

struct point {
    int x, y;
    char name[12];
};

int main(void)
{
    struct point *p = calloc(1, sizeof *p);
    snprintf(p->name, sizeof(((struct point *)0)->name), "%s", getenv("UNSET") ? "" : "origin");
    puts(p->name);
    free(p);
    return 0;
}
