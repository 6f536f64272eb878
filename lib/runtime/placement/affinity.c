/* The order of Chilimbi's thesis, chapter 5. Nodes that were touched close in time get an edge in a
 * graph, which is copied depth-first along its heaviest edges. The thesis lets touched garbage
 * survive once; here the nodes that are alive are marked first. */
#include "copier.h"

#include <stdlib.h>

enum { QUEUE = 3 };

struct vertex {
    const void *node;
    uint32_t heat;
    uint32_t next_edge, end_edge;
    bool is_alive;
};

struct edge {
    uint32_t from, to, weight;
};

/* Vertices are numbered from 1. Each edge is there in both directions. */
struct graph {
    struct vertex *vertices;
    uint32_t *table; /* by a hash of the node's address */
    struct edge *edges;
    uint64_t *starts; /* heat and number of each vertex */
    uint32_t *path;
    copied *done;
    size_t vertex_count, edge_count, done_count, mask;
    uint32_t least_heat; /* of the vertices that are being copied */
};

static uint32_t *find(const struct graph *graph, const void *node)
{
    size_t at = (uintptr_t)node * 0x9e3779b97f4a7c15U >> 32 & graph->mask;
    while (graph->table[at] && graph->vertices[graph->table[at]].node != node)
        at = (at + 1) & graph->mask;
    return &graph->table[at];
}

static uint32_t vertex_for(struct graph *graph, const void *node)
{
    uint32_t *number = find(graph, node);
    if (!*number) {
        *number = (uint32_t)++graph->vertex_count;
        graph->vertices[*number].node = node;
    }
    graph->vertices[*number].heat++;
    return *number;
}

/* `queue` has the last distinct vertices, the newest first. Generations get no edge between them.
 */
static void add_touch(struct copier *c, struct graph *graph, uint32_t *queue, const void *node)
{
    uint32_t vertex = vertex_for(graph, node);
    size_t at = 0;
    while (at < QUEUE - 1 && queue[at] != vertex)
        at++;
    memmove(queue + 1, queue, at * sizeof *queue);
    queue[0] = vertex;
    for (size_t i = 1; i < QUEUE && queue[i]; i++)
        if (space_for(c, graph->vertices[queue[i]].node) == space_for(c, node)) {
            graph->edges[graph->edge_count++] = (struct edge){vertex, queue[i], 1};
            graph->edges[graph->edge_count++] = (struct edge){queue[i], vertex, 1};
        }
}

static int compare_targets(const void *left, const void *right)
{
    const struct edge *a = left, *b = right;
    return (a->to > b->to) - (a->to < b->to);
}

static int compare_weights(const void *left, const void *right)
{
    const struct edge *a = left, *b = right;
    return a->weight != b->weight ? (a->weight < b->weight ? 1 : -1) : compare_targets(a, b);
}

/* Puts each vertex's edges together, by swapping each edge into its place. */
static void gather_edges(struct graph *graph)
{
    for (size_t i = 0; i < graph->edge_count; i++)
        graph->vertices[graph->edges[i].from].end_edge++;
    for (size_t i = 1; i <= graph->vertex_count; i++) {
        graph->vertices[i].next_edge = graph->vertices[i - 1].end_edge;
        graph->vertices[i].end_edge += graph->vertices[i].next_edge;
    }
    for (size_t i = 1; i <= graph->vertex_count; i++)
        while (graph->vertices[i].next_edge < graph->vertices[i].end_edge) {
            struct edge *here = &graph->edges[graph->vertices[i].next_edge], edge = *here;
            struct edge *there = &graph->edges[graph->vertices[edge.from].next_edge++];
            *here = *there;
            *there = edge;
        }
}

/* Leaves each vertex one edge to each neighbour, the heaviest first. */
static void weigh_edges(struct graph *graph)
{
    gather_edges(graph);
    for (uint32_t i = 1, start = 0; i <= graph->vertex_count; i++) {
        struct vertex *vertex = &graph->vertices[i];
        struct edge *own = graph->edges + start;
        uint32_t count = vertex->end_edge - start, distinct = 0;
        qsort(own, count, sizeof *own, compare_targets);
        for (uint32_t k = 0; k < count; k++)
            if (distinct && own[distinct - 1].to == own[k].to)
                own[distinct - 1].weight++;
            else
                own[distinct++] = own[k];
        qsort(own, distinct, sizeof *own, compare_weights);
        vertex->next_edge = start;
        vertex->end_edge = start + distinct;
        start += count;
    }
}

static void find_alive(struct copier *c, struct graph *graph)
{
    uint64_t *marks = cf_mark_live_(c);
    for (size_t i = 1; marks && i <= graph->vertex_count; i++)
        graph->vertices[i].is_alive = cf_is_marked_(c, marks, graph->vertices[i].node);
    free(marks);
}

static bool visit(struct copier *c, struct graph *graph, uint32_t number)
{
    struct vertex *vertex = &graph->vertices[number];
    if (!vertex->is_alive || vertex->heat < graph->least_heat)
        return false;
    vertex->is_alive = false;
    copied node = cf_copy_node_(c, load((const char *)&vertex->node));
    if (node)
        graph->done[graph->done_count++] = node;
    return node;
}

static void copy_greedily(struct copier *c, struct graph *graph, uint32_t start)
{
    size_t depth = visit(c, graph, start);
    graph->path[0] = start;
    while (depth) {
        struct vertex *last = &graph->vertices[graph->path[depth - 1]];
        if (last->next_edge == last->end_edge) {
            depth--;
            continue;
        }
        graph->path[depth] = graph->edges[last->next_edge++].to;
        depth += visit(c, graph, graph->path[depth]);
    }
}

static int compare_starts(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a < b) - (a > b);
}

static void copy_graph(struct copier *c, struct graph *graph)
{
    weigh_edges(graph);
    find_alive(c, graph);
    for (size_t i = 0; i < graph->vertex_count; i++)
        graph->starts[i] = (uint64_t)graph->vertices[i + 1].heat << 32 | (i + 1);
    qsort(graph->starts, graph->vertex_count, sizeof *graph->starts, compare_starts);
    /* Nodes that were touched once come last, or they would thin out the others. */
    for (size_t i = 0; i < graph->vertex_count; i++) {
        graph->least_heat = graph->starts[i] >> 32 > 1 ? 2 : 1;
        copy_greedily(c, graph, (uint32_t)graph->starts[i]);
    }
}

void cf_copy_by_affinity_(struct copier *c, const void *const *touched, size_t room, size_t count)
{
    size_t kept = count < room ? count : room;
    struct graph graph = {.vertices = calloc(kept + 1, sizeof *graph.vertices),
                          .table = calloc(2 * room, sizeof *graph.table),
                          .edges = calloc(kept * 2 * (QUEUE - 1) + 1, sizeof *graph.edges),
                          .starts = calloc(kept + 1, sizeof *graph.starts),
                          .path = calloc(kept + 1, sizeof *graph.path),
                          .done = calloc(kept + 1, sizeof *graph.done),
                          .mask = 2 * room - 1};
    c->has_failed |= !graph.done || !graph.vertices || !graph.table || !graph.edges ||
                     !graph.starts || !graph.path;
    if (!c->has_failed && kept) {
        uint32_t queue[QUEUE] = {0};
        for (size_t i = count - kept; i < count; i++)
            add_touch(c, &graph, queue, touched[i & (room - 1)]);
        copy_graph(c, &graph);
    }
    free(graph.vertices);
    free(graph.table);
    free(graph.edges);
    free(graph.starts);
    free(graph.path);
    cf_copy_breadth_first_(c, graph.done, graph.done_count);
    free(graph.done);
}
