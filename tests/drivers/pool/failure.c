/* Link with --wrap=malloc and --wrap=calloc. Memory runs out at each step of a pool's growth. */
#include "node.h"

#include <assert.h>
#include <errno.h>
#include <stdlib.h>

void *__real_malloc(size_t size), *__real_calloc(size_t count, size_t size);

static volatile size_t most; /* the largest request that succeeds */

static void *refuse(void)
{
    errno = ENOMEM;
    return NULL;
}

void *__wrap_malloc(size_t size)
{
    return size > most ? refuse() : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    return count * size > most ? refuse() : __real_calloc(count, size);
}

static struct node *new_node(int is_hinted)
{
    struct node *node =
        is_hinted ? CF_NEAR(node_type, CF_NEW_BLOCK, NULL, NEW_NODES(1)) : NEW_NODES(1);
    if (node)
        node->cold->serial = 42;
    return node;
}

int main(void)
{
    /* Too little for a slab, and then for the table of slabs: the program's own call is made. */
    const size_t limits[] = {1000, 1 << 18};
    for (int i = 0; i < 4; i++) {
        most = 0;
        errno = 0;
        assert(!new_node(i % 2) && errno == ENOMEM);
        most = limits[i / 2];
        struct node *node = new_node(i % 2);
        assert(node && !IS_POOLED(node));
        cf_free(node);
    }

    most = (size_t)-1;
    struct node *first = new_node(0), *block = NEW_NODES(2);
    assert(IS_POOLED(first));
    block[1].cold->serial = 7;
    assert(!CF_RESIZE(node_type, block, 100 * sizeof *block, refuse()));
    assert(block[1].cold->serial == 7);
    assert(!NEW_NODES((size_t)-1 / 8) && !NEW_NODES((size_t)-1 / 40));

    most = 0;
    int count = 0;
    while (new_node(0))
        count++;
    assert(count > 1000);
    cf_free(first);
    assert(new_node(0) == first);
    return 0;
}
