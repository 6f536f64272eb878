/* Random graphs for the placement library, each with a model to compare it with. */
#ifndef TESTS_GRAPHS_H
#define TESTS_GRAPHS_H

#include "base/vec.h"

#include <cachefit/placement.h>

enum graph_shape { TREE_WITH_PARENTS, LIST, HASH_TABLE, DAG, CYCLES, MIXED_SIZES, SHAPE_COUNT };

enum { MOST_LINKS = 3, MOST_ROOTS = 16 };

/* With MIXED_SIZES, a node ends after the links that it has. */
struct vertex {
    uint32_t id, link_count;
    struct vertex *links[MOST_LINKS];
};

struct graph {
    enum graph_shape shape;
    uint32_t count, root_count;
    uint32_t (*targets)[MOST_LINKS]; /* by id; NONE for a null link */
    uint32_t *link_counts;
    uint32_t root_ids[MOST_ROOTS];
    struct vertex *roots[MOST_ROOTS];
    struct vertex **nodes; /* by id: where it was made, or last seen by graph_matches */
};

/* The nodes come from the heap, or from the arena if that is NULL. Some may be unreachable. */
struct graph graph_make(struct arena *arena, enum graph_shape shape, uint64_t seed,
                        struct cf_heap *heap);
struct cf_node graph_node(enum graph_shape shape);

/* The bytes of the reachable nodes if they still form the model's graph, each once; otherwise 0. */
size_t graph_matches(struct arena *arena, struct graph *graph);

#endif
