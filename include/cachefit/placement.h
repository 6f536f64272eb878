/* Moves the nodes of a list, tree or graph so that those used together lie together.
 *
 * Link with -lcachefit. No other thread may use the nodes or the heap during a call. Functions that
 * return int give 0, or else ENOMEM or EINVAL and then have changed nothing. */
#ifndef CACHEFIT_PLACEMENT_H
#define CACHEFIT_PLACEMENT_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What a node is like. A link is a pointer to the start of a node, or NULL. Nodes are at least as
 * large as a pointer. Start the initialiser with CF_NODE or CF_NODE_OF. */
struct cf_node {
    size_t own_size; /* of this struct, so that it can grow */
    size_t size, alignment;
    const size_t *links; /* their offsets; the ones that are followed most come first */
    size_t link_count;

    /* For nodes that differ. These replace `size` and `links`, and may read only the node itself.
     * link_at gives the offset of each link in turn, and then CF_NO_LINK. */
    size_t (*size_of)(const void *node);
    size_t (*link_at)(const void *node, size_t index);

    const void *nil; /* a sentinel that stays where it is, or NULL */
};

#define CF_NO_LINK ((size_t)-1)
#define CF_NODE_OF(T)                                                                              \
    .own_size = sizeof(struct cf_node), .size = sizeof(T), .alignment = __alignof__(T)
#define CF_NODE(T, offsets)                                                                        \
    CF_NODE_OF(T), .links = (offsets), .link_count = sizeof(offsets) / sizeof(size_t)

enum cf_order {
    CF_BLOCKED,       /* subtrees that fill each of several block sizes, one within the other */
    CF_BREADTH_FIRST, /* Cheney's */
    CF_DEPTH_FIRST,
    CF_CLUSTERED, /* ccmorph: a subtree in each cache line, and the top in cache sets of its own */
    CF_AFFINITY   /* by the sequence of cf_touch, and the rest breadth-first */
};

/* Where the nodes go. Start the initialiser with CF_ORDER; what is left zero has a default. A null
 * pointer in the place of this struct means CF_BLOCKED. */
struct cf_layout {
    size_t own_size;
    enum cf_order order;
    /* For CF_BLOCKED, up to 8 rising sizes (default: 128, 4096 and 2 MB; for nodes of over 64
     * bytes, 3 nodes, 15 and 2 MB). For CF_CLUSTERED, the first is a cluster's size. */
    const size_t *blocks;
    size_t block_count;
    /* For CF_CLUSTERED: the cache to colour for (default: none). Its size over its ways must be a
     * power of two from 16 KB to 2 MB. */
    size_t cache_size, cache_ways;
    /* For CF_AFFINITY: how many touches are kept (default: 262,144). They are recent ones: from
     * about the later half of those since the last collection, and 16 times this many at most. */
    size_t touches;
};

#define CF_ORDER(which) .own_size = sizeof(struct cf_layout), .order = (which)

/* Makes the nodes that can be reached from `count` pointers at `roots` trade places, and updates
 * the links and those pointers. Their memory stays whose it was, so they are freed as before. They
 * must all have one size, and the order cannot be CF_AFFINITY. */
int cf_rearrange(const struct cf_node *node, const struct cf_layout *layout, void *roots,
                 size_t count);

/* A heap owns its nodes, packs them, and reclaims those that no root leads to. */
struct cf_heap {
    ptrdiff_t pause_; /* private, as is all that follows */
};

/* NULL, with errno set, on failure. Both descriptions are copied. */
struct cf_heap *cf_heap_create(const struct cf_node *node, const struct cf_layout *layout);
/* Frees all of its nodes; NULL is fine. */
void cf_heap_destroy(struct cf_heap *heap);

/* Registers `count` pointers at `roots`, outside any node. For an address that is registered
 * already it changes the count, and 0 withdraws them. */
int cf_heap_roots(struct cf_heap *heap, void *roots, size_t count);

/* A zeroed node, or NULL with errno set. Only with `size_of` may it be larger than the node's
 * `size`. It never moves another. */
void *cf_heap_alloc(struct cf_heap *heap, size_t size);

/* Moves every node that a root leads to, and reclaims the others. Pointers to what lies outside the
 * heap are left as they are, and not followed. */
int cf_heap_collect(struct cf_heap *heap);

/* The same, but nodes from outside move into the heap too. Unless it is NULL, `release` is then
 * called on each of their originals. */
int cf_heap_adopt(struct cf_heap *heap, void (*release)(void *node));

/* The bytes that its nodes take. */
size_t cf_heap_used(const struct cf_heap *heap);

void cf_keep_touch_(struct cf_heap *heap, const void *node);

/* Notes a use of one of the heap's nodes, for CF_AFFINITY. `heap` is evaluated more than once. It
 * is a macro so that this header can be included inside a function. */
#define cf_touch(heap, node)                                                                       \
    (__builtin_expect(--(heap)->pause_ < 0, 0) ? cf_keep_touch_(heap, node) : (void)(node))

#ifdef __cplusplus
}
#endif

#endif
