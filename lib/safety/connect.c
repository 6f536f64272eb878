/* Grows the graph until it has the calls through pointers, and the stores through pointers that
 * were opaque on the way. */
#include "safety/analysis.h"

static int pass_function(const struct analysis *a, const struct edge *edge, unsigned flags,
                         const void *label)
{
    (void)label;
    uint32_t target = typed_target(a, edge->to);
    bool can_hold = target == NONE ? !is_integer_node(a, edge->to)
                                   : type_info(a, target)->kind == TYPE_FUNCTION;
    /* An integer can hold one too, but only a direct conversion is followed into it. */
    can_hold |= is_opaque_node(a, edge->to) && !edge->op;
    return can_hold && !edge->op ? (int)(flags & IN_CALLEE) : STOP;
}

struct binding {
    uint32_t call;
    const struct op *function;
};

typedef VEC(struct binding) bindings;

static void find_targets(struct analysis *a, bindings *found)
{
    EACH (const struct op, op, a->program->ops) {
        if (op->kind != OP_FUNCTION)
            continue;
        walk_from(a, &(struct origin){.node = op->to}, 1, pass_function, NULL);
        EACH (const struct visit, visit, a->visits)
            EACH_INDEX (index, a->uses_at, visit->node)
                if (a->uses.at[*index].kind == USE_CALLEE)
                    PUSH(&a->round, *found, (struct binding){a->uses.at[*index].call, op});
    }
}

static bool has_cell(const struct analysis *a, uint32_t node)
{
    uint32_t target = typed_target(a, node);
    return target != NONE && type_info(a, target)->kind == TYPE_POINTER;
}

static int pass_cell(const struct analysis *a, const struct edge *edge, unsigned flags,
                     const void *label)
{
    (void)label;
    bool passes =
        is_opaque_node(a, edge->to) && edge->effect <= EFFECT_SHIFT && !leaves_allocator(a, edge);
    return passes ? (int)(flags & IN_CALLEE) : STOP;
}

struct alias_pair {
    const struct place *place;
    uint32_t x, y; /* pointers to pointers */
};

typedef VEC(struct alias_pair) alias_pairs;

/* Where two kinds of typed pointer only share a void *, objects.c judges it. */
static void add_pair(struct analysis *a, alias_pairs *pairs, struct alias_pair pair)
{
    uint32_t x = typed_target(a, pair.x), y = typed_target(a, pair.y);
    if (x == y || is_opaque(a, x) || is_opaque(a, y))
        PUSH(&a->round, *pairs, pair);
}

/* A pointer to pointers that is given to a function which moves bytes. */
struct carried {
    uint32_t use, owner;
};

struct aliases {
    alias_pairs pairs;
    VEC(struct carried) carried;
    uint32_t *reached; /* by use: one more than the first pointer to pointers that came to it */
};

static void note_uses(struct analysis *a, uint32_t owner, struct aliases *found)
{
    EACH (const struct visit, visit, a->visits)
        EACH_INDEX (index, a->uses_at, visit->node) {
            const struct use *use = &a->uses.at[*index];
            if (use->kind != USE_COPY && use->kind != USE_RAW)
                continue;
            PUSH(&a->round, found->carried, (struct carried){*index, owner});
            for (int i = 0; use->kind == USE_COPY && i < 2; i++)
                if (found->reached[i ? use->twin : *index])
                    add_pair(a, &found->pairs,
                             (struct alias_pair){
                                 use->place, found->reached[i ? use->twin : *index] - 1, owner});
            if (!found->reached[*index])
                found->reached[*index] = owner + 1;
        }
}
static void follow_cell(struct analysis *a, uint32_t start, uint32_t owner, struct aliases *found)
{
    walk_from(a, &(struct origin){.node = start}, 1, pass_cell, NULL);
    EACH (const struct visit, visit, a->visits)
        EACH_INDEX (index, a->out, visit->node) {
            const struct edge *edge = &a->edges.at[*index];
            if (edge->effect != EFFECT_KEEP || !has_cell(a, edge->to))
                continue;
            if (owner != NONE)
                add_pair(a, &found->pairs, (struct alias_pair){edge->place, owner, edge->to});
            owner = owner == NONE ? edge->to : owner;
        }
    if (owner != NONE)
        note_uses(a, owner, found);
}

/* Pointers that are copied into plain bytes, or written out, may come back out of any bytes. */
static void carry_as_bytes(struct analysis *a, const struct aliases *found)
{
    uint32_t *slot = map_slot(a->arena, &a->made, hash_mix(USE_RAW, USE_COPY));
    uint32_t hub = *slot = *slot == NONE ? new_vertex(a, a->void_pointer, true) : *slot;
    EACH (const struct carried, carried, found->carried) {
        struct use use = a->uses.at[carried->use];
        uint32_t type = typed_target(a, carried->owner);
        if ((use.kind == USE_COPY && found->reached[use.twin]) ||
            (type != a->void_pointer && record_in(a, pointee_of(a, type)) == NONE))
            continue;
        uint32_t cell = cell_of_pointer(a, carried->owner);
        if (use.kind == USE_RAW || !use.writes)
            add_flow(a, use.place, cell, hub);
        if (use.kind == USE_RAW || use.writes)
            add_flow(a, use.place, hub, cell);
    }
}

static void find_aliases(struct analysis *a, struct aliases *found)
{
    found->reached = NEW(&a->round, uint32_t, a->uses.len);
    EACH (const struct edge, edge, a->edges) {
        if (edge->effect == EFFECT_KEEP && has_cell(a, edge->from) && is_opaque_node(a, edge->to))
            follow_cell(a, edge->to, edge->from, found);
        else if (leaves_allocator(a, edge))
            follow_cell(a, edge->to, NONE, found);
    }
    EACH (const struct origin, origin, a->memory)
        if (origin->memory != MEMORY_FOREIGN)
            follow_cell(a, origin->node, NONE, found);
}

static bool can_be_function(const struct analysis *a, uint32_t node)
{
    uint32_t target = pointee_of(a, a->vertices.at[node].type);
    return target != NONE &&
           (type_info(a, target)->kind == TYPE_FUNCTION || type_info(a, target)->kind == TYPE_VOID);
}

/* A pointer with no known target is a hook that nothing sets, unless it can come from outside:
 * from a call such as dlsym, a struct that outside code can reach, or a library's user. */
static void bind_outside_functions(struct analysis *a)
{
    origins outside = {0};
    EACH (const struct origin, origin, a->memory)
        if (origin->memory == MEMORY_FOREIGN && can_be_function(a, origin->node))
            PUSH(a->arena, outside, *origin);
    EACH (const uint32_t, node, a->outside_hooks)
        PUSH(a->arena, outside, (struct origin){.node = *node});
    walk_from(a, outside.at, outside.len, pass_function, NULL);
    bool *is_outside = NEW(a->arena, bool, a->calls.len);
    EACH (const struct visit, visit, a->visits)
        EACH_INDEX (index, a->uses_at, visit->node)
            if (a->uses.at[*index].kind == USE_CALLEE)
                is_outside[a->uses.at[*index].call] = true;
    bool is_library = !program_has_main(a->program);
    for (uint32_t i = 0; i < a->calls.len; i++)
        if (is_outside[i] || (is_library && !a->calls.at[i].target_count))
            bind_external(a, i, "");
}

static void prepare(struct analysis *a)
{
    graph_index(a);
    find_amounts(a);
    add_summaries(a);
    graph_index(a);
    find_allocators(a);
}

void connect_graph(struct analysis *a)
{
    graph_index(a);
    add_copy_flows(a);
    do {
        prepare(a);
        bindings targets = {0};
        struct aliases aliases = {0};
        find_targets(a, &targets);
        find_aliases(a, &aliases);
        a->has_grown = false;
        carry_as_bytes(a, &aliases);
        EACH (const struct binding, target, targets)
            bind_function(a, target->call, target->function->value,
                          a->program->nodes.at[target->function->to].name);
        EACH (const struct alias_pair, pair, aliases.pairs) {
            uint32_t cell = cell_of_pointer(a, pair->x);
            merge_cells(a, pair->place, cell, cell_of_pointer(a, pair->y));
        }
    } while (a->has_grown);

    bind_outside_functions(a);
    prepare(a);
    lift_uses(a);
    graph_index(a);
    find_text_edges(a);
}
