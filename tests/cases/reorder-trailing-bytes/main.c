#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct item {
    int id;
    int hits;
    int cost;
};

int main(void)
{
    struct item *p = calloc(1, sizeof *p + 8);
    char *name = (char *)(p + 1);

    p->cost = 3;
    strcpy(name, "tail");
    fwrite(name, 1, 4, stdout);
    printf("%d %d %d\n", p->id, p->hits, p->cost);
    free(p);
    return 0;
}
