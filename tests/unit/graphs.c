#include "graphs.h"

#include "base/hash.h"

static size_t size_with(uint32_t link_count)
{
    return offsetof(struct vertex, links) + link_count * sizeof(void *);
}

/* The node may be smaller than the struct. */
static uint32_t word_of(const void *node, size_t index)
{
    return ((const uint32_t *)node)[index];
}

static struct vertex **links_of(void *node)
{
    return (struct vertex **)((char *)node + size_with(0));
}

static size_t size_of(const void *node)
{
    return size_with(word_of(node, 1));
}

static size_t link_at(const void *node, size_t index)
{
    return index < word_of(node, 1) ? size_with((uint32_t)index) : CF_NO_LINK;
}

struct cf_node graph_node(enum graph_shape shape)
{
    static const size_t links[] = {offsetof(struct vertex, links[0]),
                                   offsetof(struct vertex, links[1]),
                                   offsetof(struct vertex, links[2])};
    if (shape == MIXED_SIZES)
        return (struct cf_node){CF_NODE_OF(uint64_t), .size_of = size_of, .link_at = link_at};
    return (struct cf_node){CF_NODE(struct vertex, links)};
}

static void attach_to_tree(struct graph *graph, uint32_t id, uint64_t *seed)
{
    uint32_t parent = 0, *link;
    while (*(link = &graph->targets[parent][random_below(seed, 2)]) != NONE)
        parent = *link;
    *link = id;
    graph->targets[id][2] = parent;
}

static void choose_links(struct graph *graph, uint32_t id, uint64_t *seed)
{
    uint32_t *own = graph->targets[id];
    if (graph->shape == TREE_WITH_PARENTS) {
        if (id)
            attach_to_tree(graph, id, seed);
    } else if (graph->shape == LIST || graph->shape == HASH_TABLE) {
        uint32_t *head = &graph->root_ids[random_below(seed, graph->root_count)];
        own[0] = *head;
        *head = id;
    } else {
        uint32_t first = graph->shape == DAG ? id + 1 : 0;
        for (uint32_t k = 0; k < graph->link_counts[id] && first < graph->count; k++)
            if (random_below(seed, 4))
                own[k] = first + (uint32_t)random_below(seed, graph->count - first);
    }
}

static void build(struct arena *arena, struct graph *graph, struct cf_heap *heap)
{
    for (uint32_t id = 0; id < graph->count; id++) {
        size_t size = size_with(graph->link_counts[id]);
        graph->nodes[id] = heap ? cf_heap_alloc(heap, size) : arena_alloc(arena, size);
        memcpy(graph->nodes[id], (uint32_t[]){id, graph->link_counts[id]}, size_with(0));
    }
    for (uint32_t id = 0; id < graph->count; id++)
        for (uint32_t k = 0; k < graph->link_counts[id]; k++)
            if (graph->targets[id][k] != NONE)
                links_of(graph->nodes[id])[k] = graph->nodes[graph->targets[id][k]];
    for (uint32_t i = 0; i < graph->root_count; i++)
        graph->roots[i] = graph->root_ids[i] == NONE ? NULL : graph->nodes[graph->root_ids[i]];
}

struct graph graph_make(struct arena *arena, enum graph_shape shape, uint64_t seed,
                        struct cf_heap *heap)
{
    uint32_t count = 1 + (uint32_t)random_below(&seed, seed % 4 ? 40 : 6000);
    struct graph graph = {shape,
                          count,
                          shape <= LIST ? 1 : MOST_ROOTS,
                          .targets = arena_array(arena, count, sizeof *graph.targets),
                          .link_counts = NEW(arena, uint32_t, count),
                          .nodes = NEW(arena, struct vertex *, count)};
    memset(graph.targets, 0xff, count * sizeof *graph.targets);
    for (uint32_t i = 0; i < graph.root_count; i++)
        graph.root_ids[i] = shape == LIST || shape == HASH_TABLE ? NONE
                            : i ? (uint32_t)random_below(&seed, count)
                                : 0;
    for (uint32_t id = 0; id < count; id++) {
        graph.link_counts[id] =
            shape == MIXED_SIZES ? (uint32_t)random_below(&seed, MOST_LINKS + 1) : MOST_LINKS;
        choose_links(&graph, id, &seed);
    }
    build(arena, &graph, heap);
    return graph;
}

static bool meet(struct arena *arena, struct graph *graph, indexes *met, struct vertex *node,
                 uint32_t id)
{
    if (!node || id == NONE)
        return !node && id == NONE;
    if (!graph->nodes[id]) {
        graph->nodes[id] = node;
        PUSH(arena, *met, id);
    }
    return graph->nodes[id] == node && word_of(node, 0) == id &&
           word_of(node, 1) == graph->link_counts[id];
}

size_t graph_matches(struct arena *arena, struct graph *graph)
{
    indexes met = {0};
    size_t bytes = 0;
    graph->nodes = NEW(arena, struct vertex *, graph->count);
    for (uint32_t i = 0; i < graph->root_count; i++)
        if (!meet(arena, graph, &met, graph->roots[i], graph->root_ids[i]))
            return 0;
    for (size_t next = 0; next < met.len; next++) {
        uint32_t id = met.at[next];
        bytes += size_with(graph->link_counts[id]);
        for (uint32_t k = 0; k < graph->link_counts[id]; k++)
            if (!meet(arena, graph, &met, links_of(graph->nodes[id])[k], graph->targets[id][k]))
                return 0;
    }
    return bytes;
}
