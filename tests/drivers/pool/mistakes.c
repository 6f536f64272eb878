/* usage: mistakes NAME
 * Makes one of the mistakes that a checker should report, or none. */
#include "node.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

CF_TYPE(number_type, long, 0);

static void leak(void)
{
    for (int i = 0; i < 10; i++)
        NEW_NODES(1)->key = 1;
}

int main(int argc, char **argv)
{
    const char *mistake = argc > 1 ? argv[1] : "";
    long *number = CF_NEW(number_type, sizeof *number, malloc(cf_size));
    struct node *node = NEW_NODES(1), *all = NULL;
    struct node_cold *cold = node->cold;
    for (size_t count = 1; count <= 30; count++) {
        all = CF_RESIZE(node_type, all, count * sizeof *all, realloc(cf_old, cf_size));
        cf_fill(&node_type, all + count - 1, 0, sizeof *all);
    }
    puts(IS_POOLED(node) ? "pooled" : "not pooled");

    if (!strcmp(mistake, "overflow"))
        number[1] = 1;
    if (!strcmp(mistake, "past-the-object"))
        node[1].key = 1;
    if (!strcmp(mistake, "past-the-array"))
        all[30].key = 1;
    if (!strcmp(mistake, "past-the-cold-part"))
        cold[1].serial = 1;
    if (!strcmp(mistake, "leak"))
        leak();
    cf_free(number);
    cf_free(node);
    cf_free(all);
    if (!strcmp(mistake, "use-after-free"))
        node->key = 1;
    if (!strcmp(mistake, "cold-after-free"))
        cold->serial = 1;
    if (!strcmp(mistake, "double-free"))
        cf_free(node);
    return 0;
}
