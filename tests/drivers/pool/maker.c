/* A second file, a library or a plug-in; in C or C++. */
#ifdef OWN_MALLOC
char *malloc();
#else
#include <stdlib.h>
#endif

#include "node.h"

#ifdef __cplusplus
extern "C"
#endif
    __attribute__((visibility("default"))) struct node *
    make_node(void);

struct node *make_node(void)
{
    struct node *node = NEW_NODES(1);
    cf_fill(&node_type, node, 0, sizeof *node);
    node->key = node->cold->serial = 42;
    return node;
}
