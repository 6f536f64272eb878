#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct item {
    int id;
    int hits;
    int cost;
};

static size_t in_use;

static void *db_malloc(size_t size)
{
    size_t *block = calloc(1, size + sizeof *block);

    *block = size;
    in_use += size;
    return block + 1;
}

static void db_free(void *p)
{
    size_t *block = (size_t *)p - 1;

    in_use -= *block;
    free(block);
}

int main(void)
{
    struct item *p = db_malloc(sizeof *p);
    char *name = db_malloc(8);

    p->cost = 3;
    puts(strcpy(name, "row"));
    printf("%d %d %d\n", p->id, p->hits, p->cost);
    db_free(name);
    db_free(p);
    return in_use != 0;
}
