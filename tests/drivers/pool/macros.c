/* Uses every public macro, and frees an object that maker.c made. */
#include "node.h"

/* Too late, if the header has already included the C library. */
#define _GNU_SOURCE
#include <assert.h>
#include <stdlib.h>
#include <string.h>

struct node *make_node(void);

CF_TYPE(number_type, long, 16);
static struct node table[2];
CF_STATIC_COLD(node_type, table);

static int by_key(const void *a, const void *b)
{
    return (int)((const struct node *)a)->key - (int)((const struct node *)b)->key;
}

int main(void)
{
    struct node *made = make_node(), *next = NEW_NODES(1);
    struct node *all = CF_BLOCK(node_type, sizeof *all, malloc(cf_size));
    struct node local[2];
    CF_LOCAL_COLD(node_type, local, 0);
    struct node copy = CF_CLONE(node_type, *made);
    long *number = CF_NEAR(number_type, CF_CLOSEST, all,
                           CF_NEW_ZEROED(number_type, sizeof *number, calloc(1, cf_size)));
    assert(next == made + 1 && !*number);
    cf_free(made);
    assert(NEW_NODES(1) == made);

    cf_fill(&node_type, local, 0, sizeof local);
    CF_ASSIGN(node_type, &local[0], copy);
    cf_copy(&node_type, table, local, sizeof local);
    all = CF_RESIZE(node_type, all, sizeof table, realloc(cf_old, cf_size));
    cf_copy(&node_type, all, table, sizeof table);
    CF_SORT(node_type, all, 2, qsort(cf_base, cf_count, sizeof *all, by_key));
    assert(all[1].cold->serial == 42 && !*strchrnul(all[0].cold->name, 'x'));
    cf_free(all);
    return 0;
}
