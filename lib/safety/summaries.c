/* What functions do for their callers, so that one caller's structs are not mixed with another's:
 * which hand an argument back, which copy or fill through arguments, and which allocate. */
#include "safety/analysis.h"

enum { MAX_LIFTS = 6 };

static int pass_inside(const struct analysis *a, const struct edge *edge, unsigned flags,
                       const void *label)
{
    (void)label;
    if (edge->kind == EDGE_CALL || edge->kind == EDGE_RETURN || a->vertices.at[edge->to].is_storage)
        return STOP;
    /* For this walk, STORED marks an address that has left its object. */
    static const unsigned marks[] = {
        [EFFECT_STRIDE] = STRIDED, [EFFECT_SHIFT] = SHIFTED, [EFFECT_BEFORE] = STORED,
        [EFFECT_MEMBER] = STORED,  [EFFECT_PAST] = STORED,   [EFFECT_LOSE] = IN_CALLEE};
    /* A typed pointer in between starts a label of its own. */
    if (is_opaque_node(a, edge->from) != is_opaque_node(a, edge->to) &&
        !is_integer_node(a, edge->to))
        return STOP;
    return (int)(flags | marks[edge->effect]);
}

static enum effect effect_of_flags(unsigned flags)
{
    if (flags & IN_CALLEE)
        return EFFECT_LOSE;
    if (flags & STORED)
        return EFFECT_BEFORE;
    return flags & SHIFTED ? EFFECT_SHIFT : flags & STRIDED ? EFFECT_STRIDE : EFFECT_KEEP;
}

static void summarise_formal(struct analysis *a, const struct function *function, uint32_t formal,
                             size_t indexed_edges)
{
    uint32_t result = root_of(a, function->result);
    walk_from(a, &(struct origin){.node = formal}, 1, pass_inside, NULL);
    EACH (const struct visit, visit, a->visits) {
        if (visit->node != result)
            continue;
        EACH_INDEX (index, a->out, result) {
            struct edge edge = a->edges.at[*index];
            if (*index >= indexed_edges || edge.kind != EDGE_RETURN)
                continue;
            edge.from = map_get(&a->actuals, (uint64_t)edge.call << 32 | formal);
            edge.kind = EDGE_SUMMARY;
            edge.effect = effect_of_flags(visit->flags);
            uint64_t key = hash_mix(hash_mix(edge.effect, edge.from), edge.to);
            if (edge.from != NONE && map_add(a->arena, &a->made, key))
                PUSH(a->arena, a->edges, edge);
        }
    }
}

void add_summaries(struct analysis *a)
{
    for (;;) {
        size_t count = a->edges.len;
        EACH (const struct function, function, a->program->functions) {
            if (!is_followed(a, a->vertices.at[function->result].type))
                continue;
            for (uint32_t i = 0; i < function->formal_count; i++)
                summarise_formal(a, function,
                                 a->program->operands.at[function->first_formal + i].node, count);
        }
        if (a->edges.len == count)
            return;
        graph_index(a);
    }
}

/* Follows plain copies back to where the value first appears. */
static uint32_t first_holder(const struct analysis *a, uint32_t node)
{
    for (int steps = 0; steps < 16; steps++) {
        const struct edge *edge = only_source(a, node);
        if (!edge || edge->kind != EDGE_LOCAL || edge->op || typed_target(a, edge->from) != NONE ||
            !is_followed(a, a->vertices.at[edge->from].type))
            break;
        node = edge->from;
    }
    return node;
}

/* After `copy = malloc(n); memcpy(copy, original, n)`, the copy is whatever the original was. */
void add_copy_flows(struct analysis *a)
{
    struct map results = {0};
    EACH (const struct bound_call, call, a->calls)
        map_add(&a->round, &results, call->result);
    VEC(struct edge) flows = {0};
    EACH (const struct use, use, a->uses) {
        uint32_t holder = use->kind == USE_COPY && use->writes ? first_holder(a, use->node) : NONE;
        if (holder != NONE && map_has(&results, holder))
            PUSH(&a->round, flows, (struct edge){use->place, use->other, holder, .call = NONE});
    }
    EACH (const struct edge, flow, flows)
        add_flow(a, flow->place, flow->from, flow->to);
}

/* The formal whose value the vertex always has, or NONE. */
static uint32_t formal_behind(const struct analysis *a, uint32_t node)
{
    if (node == NONE)
        return NONE;
    node = first_holder(a, node);
    if (a->vertices.at[node].is_storage || a->in.first[node] == a->in.first[node + 1])
        return NONE;
    EACH_INDEX (index, a->in, node)
        if (a->edges.at[*index].kind != EDGE_CALL)
            return NONE;
    return node;
}

static uint32_t actual_for(struct analysis *a, uint32_t call, uint32_t node)
{
    uint32_t formal = formal_behind(a, node);
    return formal == NONE ? node : root_of(a, map_get(&a->actuals, (uint64_t)call << 32 | formal));
}

static void lift_to_call(struct analysis *a, struct use use, uint32_t call)
{
    bool is_pair = use.twin != NONE;
    use.source = NULL;
    use.node = actual_for(a, call, use.node);
    use.other = actual_for(a, call, use.other);
    use.size = actual_for(a, call, use.size);
    use.count = actual_for(a, call, use.count);
    if (use.node == NONE || (is_pair && use.other == NONE))
        return;
    use.twin = is_pair ? (uint32_t)a->uses.len + 1 : NONE;
    PUSH(a->arena, a->uses, use);
    if (!is_pair)
        return;
    use.twin--;
    use.node = use.other;
    use.other = LAST(a->uses).node;
    use.writes = use.kind == USE_COPY && !use.writes;
    PUSH(a->arena, a->uses, use);
}

static void lift(struct analysis *a, uint32_t index)
{
    struct use use = a->uses.at[index];
    bool is_pair = use.kind == USE_COPY || use.kind == USE_EQUAL;
    uint32_t formal = formal_behind(a, use.node);
    if ((!is_pair && use.kind != USE_FILL) || formal == NONE ||
        (is_pair && (use.twin < index || formal_behind(a, use.other) == NONE)))
        return;
    EACH_INDEX (edge, a->in, formal)
        lift_to_call(a, use, a->edges.at[*edge].call);
    a->uses.at[index].is_lifted = true;
    if (is_pair)
        a->uses.at[use.twin].is_lifted = true;
}

void lift_uses(struct analysis *a)
{
    uint32_t index = 0;
    for (int depth = 0; depth < MAX_LIFTS; depth++)
        for (size_t end = a->uses.len; index < end; index++)
            lift(a, index);
}

static bool has_size_argument(struct analysis *a, const struct bound_call *call)
{
    for (uint32_t i = 0; i < call->argument_count; i++) {
        uint32_t node = root_of(a, call->arguments[i].node);
        if (node != NONE && a->vertices.at[node].is_temporary &&
            a->vertices.at[node].amount.from & FROM_SIZEOF)
            return true;
    }
    return false;
}

static bool has_integer_formal(const struct analysis *a, const struct function *function)
{
    for (uint32_t i = 0; i < function->formal_count; i++)
        if (is_integer_node(a, a->program->operands.at[function->first_formal + i].node))
            return true;
    return false;
}

/* What an allocator returns from another function with a size makes that one an allocator too. */
static void mark_allocator(struct analysis *a, uint32_t node, int depth)
{
    uint32_t function = a->vertices.at[node].function;
    if (function != NONE && a->program->functions.at[function].result == node) {
        if (a->is_allocator[function] ||
            !has_integer_formal(a, &a->program->functions.at[function]))
            return;
        a->is_allocator[function] = true;
        depth = 0;
    }
    EACH_INDEX (index, a->in, node) {
        const struct edge *edge = &a->edges.at[*index];
        if (depth < 6 && (edge->kind == EDGE_LOCAL || edge->kind == EDGE_RETURN) && !edge->op &&
            is_opaque_node(a, edge->from) && !a->vertices.at[edge->from].is_storage)
            mark_allocator(a, edge->from, depth + 1);
    }
}

/* A function that returns an opaque pointer, and is somewhere given the sizeof a struct. */
void find_allocators(struct analysis *a)
{
    if (!a->is_allocator)
        a->is_allocator = NEW(a->arena, bool, a->program->functions.len);
    EACH (const struct edge, edge, a->edges)
        if (edge->kind == EDGE_RETURN && is_opaque_node(a, edge->from) &&
            !is_integer_node(a, edge->from) && has_size_argument(a, &a->calls.at[edge->call]))
            mark_allocator(a, edge->from, 0);
}

bool leaves_allocator(const struct analysis *a, const struct edge *edge)
{
    uint32_t function = edge->kind == EDGE_RETURN ? a->vertices.at[edge->from].function : NONE;
    return function != NONE && a->is_allocator[function];
}
