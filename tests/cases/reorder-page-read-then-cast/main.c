#include <stdio.h>
#include <stdlib.h>

struct item {
    int id;
    int hits;
    int cost;
};

static void *page_load(FILE *file)
{
    void *page = calloc(1, 64);

    if (fread(page, 1, 64, file) == 0)
        abort();
    return page;
}

int main(void)
{
    FILE *file = tmpfile();
    struct item *p;

    fputs("aaaabbbbcccc", file);
    rewind(file);
    p = page_load(file);
    printf("%d %d %d\n", p->id, p->hits, p->cost);
    free(p);
    fclose(file);
    return 0;
}
