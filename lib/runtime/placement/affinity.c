/* The order of Chilimbi's thesis, chapter 5. Nodes that were touched close in time get an edge in a
 * graph, which is copied depth-first along its heaviest edges. The thesis lets touched garbage
 * survive once; here the nodes that are alive are marked first. */
#include "copier.h"

#include <stdlib.h>

enum { QUEUE = 3, FEW = 24 };

struct vertex {
    const void *node;
    uint32_t heat;
    uint32_t next_edge, end_edge;
    bool is_alive, is_young;
};

/* Two vertices that were in the queue together. */
struct meeting {
    uint32_t one, other;
};

/* A vertex's number, in the low half. Those with more weight or heat sort first. */
typedef uint64_t rank;

/* Vertices are numbered from 1. Each edge is there in both directions. */
struct graph {
    struct vertex *vertices;
    uint32_t *table; /* by a hash of the node's address */
    struct meeting *meetings;
    uint32_t *neighbours; /* by vertex, with repeats */
    rank *ranks;
    uint32_t *path;
    copied *done;
    size_t vertex_count, meeting_count, done_count, mask;
    uint32_t least_heat; /* of the vertices that are being copied */
};

static uint32_t *find(const struct graph *graph, const void *node)
{
    size_t at = (uintptr_t)node * 0x9e3779b97f4a7c15U >> 32 & graph->mask;
    while (graph->table[at] && graph->vertices[graph->table[at]].node != node)
        at = (at + 1) & graph->mask;
    return &graph->table[at];
}

static uint32_t vertex_for(struct copier *c, struct graph *graph, const void *node)
{
    uint32_t *number = find(graph, node);
    if (!*number) {
        *number = (uint32_t)++graph->vertex_count;
        graph->vertices[*number].node = node;
        graph->vertices[*number].is_young = space_for(c, node) == &c->young;
    }
    graph->vertices[*number].heat++;
    return *number;
}

/* `queue` has the last distinct vertices, the newest first. Generations get no edge between them.
 */
static void add_touch(struct copier *c, struct graph *graph, uint32_t *queue, const void *node)
{
    uint32_t number = vertex_for(c, graph, node), moved = number;
    for (size_t i = 0; i < QUEUE && (!i || moved != number); i++) {
        uint32_t next = queue[i];
        queue[i] = moved;
        moved = next;
    }
    struct vertex *vertex = &graph->vertices[number];
    for (size_t i = 1; i < QUEUE && queue[i]; i++) {
        struct vertex *other = &graph->vertices[queue[i]];
        if (other->is_young != vertex->is_young)
            continue;
        graph->meetings[graph->meeting_count++] = (struct meeting){number, queue[i]};
        vertex->end_edge++;
        other->end_edge++;
    }
}

static rank rank_of(uint32_t number, uint32_t merit)
{
    return (rank)~merit << 32 | number;
}

static int compare_ranks(const void *left, const void *right)
{
    rank a = *(const rank *)left, b = *(const rank *)right;
    return (a > b) - (a < b);
}

/* Most vertices have a handful of edges, for which qsort is slow. */
static void sort_ranks(rank *ranks, size_t count)
{
    if (count > FEW) {
        qsort(ranks, count, sizeof *ranks, compare_ranks);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        rank moved = ranks[i];
        size_t at = i;
        for (; at && ranks[at - 1] > moved; at--)
            ranks[at] = ranks[at - 1];
        ranks[at] = moved;
    }
}

/* Turns each vertex's count of meetings into its range of `neighbours`. */
static void gather_neighbours(struct graph *graph)
{
    struct vertex *vertices = graph->vertices;
    for (size_t i = 1; i <= graph->vertex_count; i++)
        vertices[i].next_edge = vertices[i].end_edge += vertices[i - 1].end_edge;
    for (size_t i = 0; i < graph->meeting_count; i++) {
        struct meeting meeting = graph->meetings[i];
        graph->neighbours[--vertices[meeting.one].next_edge] = meeting.other;
        graph->neighbours[--vertices[meeting.other].next_edge] = meeting.one;
    }
}

/* Leaves the vertex one edge to each neighbour, the heaviest first. `path` is all zero before and
 * after, and holds the weights meanwhile. */
static void weigh_edges(struct graph *graph, struct vertex *vertex)
{
    uint32_t *own = graph->neighbours + vertex->next_edge, *weights = graph->path, distinct = 0;
    for (uint32_t i = 0; i < vertex->end_edge - vertex->next_edge; i++)
        if (!weights[own[i]]++)
            own[distinct++] = own[i];
    for (uint32_t i = 0; i < distinct; i++) {
        graph->ranks[i] = rank_of(own[i], weights[own[i]]);
        weights[own[i]] = 0;
    }
    sort_ranks(graph->ranks, distinct);
    for (uint32_t i = 0; i < distinct; i++)
        own[i] = (uint32_t)graph->ranks[i];
    vertex->end_edge = vertex->next_edge + distinct;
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
        graph->path[depth] = graph->neighbours[last->next_edge++];
        depth += visit(c, graph, graph->path[depth]);
    }
}

static void copy_graph(struct copier *c, struct graph *graph)
{
    gather_neighbours(graph);
    for (size_t i = 1; i <= graph->vertex_count; i++)
        weigh_edges(graph, &graph->vertices[i]);
    find_alive(c, graph);
    size_t count = 0;
    for (uint32_t i = 1; i <= graph->vertex_count; i++)
        if (graph->vertices[i].heat > 1)
            graph->ranks[count++] = rank_of(i, graph->vertices[i].heat);
    sort_ranks(graph->ranks, count);
    /* Nodes that were touched once come last, or they would thin out the others. */
    graph->least_heat = 2;
    for (size_t i = 0; i < count; i++)
        copy_greedily(c, graph, (uint32_t)graph->ranks[i]);
    graph->least_heat = 1;
    for (uint32_t i = 1; i <= graph->vertex_count; i++)
        copy_greedily(c, graph, i);
}

void cf_copy_by_affinity_(struct copier *c, const void *const *touched, size_t room, size_t count)
{
    size_t kept = count < room ? count : room;
    struct graph graph = {.vertices = calloc(kept + 1, sizeof *graph.vertices),
                          .table = calloc(2 * room, sizeof *graph.table),
                          .meetings = calloc(kept * (QUEUE - 1) + 1, sizeof *graph.meetings),
                          .neighbours =
                              calloc(kept * 2 * (QUEUE - 1) + 1, sizeof *graph.neighbours),
                          .ranks = calloc(kept + 1, sizeof *graph.ranks),
                          .path = calloc(kept + 1, sizeof *graph.path),
                          .done = calloc(kept + 1, sizeof *graph.done),
                          .mask = 2 * room - 1};
    c->has_failed |= !graph.done || !graph.vertices || !graph.table || !graph.meetings ||
                     !graph.neighbours || !graph.ranks || !graph.path;
    if (!c->has_failed && kept) {
        uint32_t queue[QUEUE] = {0};
        for (size_t i = count - kept; i < count; i++)
            add_touch(c, &graph, queue, touched[i & (room - 1)]);
        copy_graph(c, &graph);
    }
    free(graph.vertices);
    free(graph.table);
    free(graph.meetings);
    free(graph.neighbours);
    free(graph.ranks);
    free(graph.path);
    cf_copy_breadth_first_(c, graph.done, graph.done_count);
    free(graph.done);
}
