/* The two borders of an object. The address of its first field may be freed in its stead, and from
 * the address of its end a step back reaches its last fields. */
#include "safety/analysis.h"

struct border {
    uint32_t type;
    const bool *marked; /* by vertex */
};

/* `&t->base.header` names only the inner struct, so whatever starts with that is pinned too. */
static void pin_start(struct analysis *a, uint32_t record, struct cause cause)
{
    pin_prefix(a, record, 1, cause);
    for (uint32_t i = 0; i < a->program->records.len; i++)
        for (uint32_t k = 0;
             k < record_info(a, i)->field_count && (!k || record_info(a, i)->is_union); k++)
            if (record_in(a, record_info(a, i)->fields[k].type) == record)
                pin_start(a, i, cause);
}

static int pass_start(const struct analysis *a, const struct edge *edge, unsigned flags,
                      const void *label)
{
    const struct border *start = label;
    uint32_t target = typed_target(a, edge->to);
    if (!start->marked[edge->to] || edge->op || edge->effect != EFFECT_KEEP ||
        leaves_allocator(a, edge) || (target == NONE && !is_opaque_node(a, edge->to)))
        return STOP;
    bool leaves_container = flags & STORED && is_opaque_node(a, edge->from) && target != NONE;
    return leaves_container && target != start->type && !is_first_within(a, target, start->type)
               ? STOP
               : (int)flags;
}

static bool *find_freed(struct analysis *a)
{
    bool *is_freed = NEW(a->arena, bool, a->vertices.len);
    indexes work = {0};
    EACH (const struct use, use, a->uses)
        if (use->kind == USE_RELEASE)
            PUSH(a->arena, work, use->node);
    while (work.len) {
        uint32_t node = work.at[--work.len];
        if (is_freed[node])
            continue;
        is_freed[node] = true;
        EACH_INDEX (index, a->in, node)
            if (!a->edges.at[*index].op)
                PUSH(a->arena, work, a->edges.at[*index].from);
    }
    return is_freed;
}

static const struct use *release_at(const struct analysis *a, uint32_t node)
{
    EACH_INDEX (index, a->uses_at, node)
        if (a->uses.at[*index].kind == USE_RELEASE)
            return &a->uses.at[*index];
    return NULL;
}

static void follow_start(struct analysis *a, uint32_t record, const origins *starts,
                         const bool *is_freed)
{
    const struct field *first = record_info(a, record)->fields;
    walk_from(a, starts->at, starts->len, pass_start,
              &(struct border){element_of(a, first->type), is_freed});
    EACH (const struct visit, visit, a->visits) {
        const struct use *use = release_at(a, visit->node);
        if (use) {
            pin_start(a, record,
                      cause_at(a, visit, use->place, "cast", "'%s' gets the address of '%s' for it",
                               use->name, first->name));
            return;
        }
    }
}

static void judge_starts(struct analysis *a)
{
    const bool *is_freed = find_freed(a);
    origins *starts = NEW(a->arena, origins, a->program->records.len);
    EACH (const struct origin, origin, a->parts)
        if (!origin->field && is_freed[root_of(a, origin->node)])
            PUSH(a->arena, starts[record_in(a, origin->type)], *origin);
    for (uint32_t i = 0; i < a->program->records.len; i++)
        if (starts[i].len)
            follow_start(a, i, &starts[i], is_freed);
}

static bool goes_back(const struct analysis *a, const struct edge *edge)
{
    if (!edge->op || edge->is_amount || edge->op->amount == NONE)
        return false;
    struct amount by = a->vertices.at[edge->op->amount].amount;
    bool is_negative = by.is_exact && (int64_t)by.value < 0;
    return edge->op->kind == OP_SUBTRACT ? !is_negative : edge->op->kind == OP_ADD && is_negative;
}

/* A variable that is also moved forwards may be anywhere when it steps back. */
static bool *find_cursors(struct analysis *a)
{
    bool *is_cursor = NEW(a->arena, bool, a->vertices.len);
    EACH (const struct edge, edge, a->edges) {
        if (!edge->op || edge->is_amount || goes_back(a, edge))
            continue;
        is_cursor[edge->to] = true;
        EACH_INDEX (index, a->out, edge->to)
            is_cursor[a->edges.at[*index].to] |=
                !a->vertices.at[a->edges.at[*index].to].is_temporary;
    }
    return is_cursor;
}

static int pass_end(const struct analysis *a, const struct edge *edge, unsigned flags,
                    const void *label)
{
    const struct border *end = label;
    uint32_t target = typed_target(a, edge->to);
    bool is_followed = target == NONE ? is_opaque_node(a, edge->to) : record_in(a, target) == NONE;
    return is_followed && !edge->op && edge->effect == EFFECT_KEEP && !end->marked[edge->to] &&
                   !leaves_allocator(a, edge) && !a->vertices.at[edge->to].is_storage
               ? (int)flags
               : STOP;
}

/* `length` is the distance from the object's start. */
static void judge_step(struct analysis *a, uint32_t type, uint64_t length,
                       const struct visit *visit, const struct edge *edge)
{
    struct amount by = a->vertices.at[edge->op->amount].amount;
    uint32_t target = typed_target(a, edge->to);
    uint64_t bytes =
        (uint64_t)llabs((int64_t)by.value) * (target == NONE ? 1 : type_info(a, target)->size);
    if (by.record == record_in(a, type) && is_opaque_node(a, edge->to))
        PUSH(a->arena, a->objects,
             (struct origin){.place = edge->place, .node = edge->to, .type = type});
    else if (by.is_exact && bytes && bytes < length && !(by.from & FROM_OFFSETOF))
        block_layout(a, type,
                     cause_at(a, visit, edge->place, "literal-offset",
                              "it is reached by a step back from its end"));
}

static void follow_end(struct analysis *a, struct origin origin, uint64_t length,
                       const bool *is_cursor)
{
    walk_from(a, &origin, 1, pass_end, &(struct border){origin.type, is_cursor});
    EACH (const struct visit, visit, a->visits)
        EACH_INDEX (index, a->out, visit->node)
            if (goes_back(a, &a->edges.at[*index]))
                judge_step(a, origin.type, length, visit, &a->edges.at[*index]);
}

/* The conversions of `p + n` end the element before. */
static void follow_element(struct analysis *a, const struct op *step, const bool *is_cursor)
{
    uint32_t type = typed_target(a, step->to);
    if (record_in(a, type) == NONE || !a->vertices.at[step->to].is_temporary)
        return;
    EACH_INDEX (index, a->out, root_of(a, step->to)) {
        const struct edge *edge = &a->edges.at[*index];
        if (pass_end(a, edge, 0, &(struct border){type, is_cursor}) != STOP)
            follow_end(a, (struct origin){.place = edge->place, .node = edge->to, .type = type},
                       type_info(a, type)->size, is_cursor);
    }
}

static void judge_ends(struct analysis *a)
{
    const bool *is_cursor = find_cursors(a);
    EACH (const struct op, op, a->program->ops) {
        if (op->kind == OP_ADD)
            follow_element(a, op, is_cursor);
        if (op->kind != OP_PAST && op->kind != OP_FIELD)
            continue;
        struct origin origin = {
            .place = &op->place, .node = op->to, .type = element_of(a, op->type)};
        const struct record *record = record_info(a, record_in(a, op->type));
        if (op->kind == OP_PAST)
            follow_end(a, origin, record->size, is_cursor);
        else if (op->field + 1 == record->field_count && !record->fields[op->field].size)
            follow_end(a, origin, field_offset(&record->fields[op->field]), is_cursor);
    }
}

void judge_borders(struct analysis *a)
{
    judge_starts(a);
    judge_ends(a);
}
