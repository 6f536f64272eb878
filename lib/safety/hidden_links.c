/* Finds the fields that may point at or into a linked struct's nodes under another type, as a
 * tagged parent or a pointer to an inline buffer does. Moving the nodes would leave those behind.
 */
#include "safety/analysis.h"

static bool leads_to(const struct analysis *a, uint32_t type, uint32_t record)
{
    uint32_t inner = record_in(a, type);
    if (inner == NONE)
        return record_in(a, pointee_of(a, element_of(a, type))) == record;
    for (uint32_t i = 0; i < record_info(a, inner)->field_count; i++)
        if (leads_to(a, record_info(a, inner)->fields[i].type, record))
            return true;
    return false;
}

static int pass_link(const struct analysis *a, const struct edge *edge, unsigned flags,
                     const void *record)
{
    uint32_t target = typed_target(a, edge->to);
    if (edge->effect == EFFECT_LOSE || edge->is_amount || leaves_allocator(a, edge) ||
        (target == NONE && !is_opaque_node(a, edge->to)) ||
        record_in(a, target) == *(const uint32_t *)record)
        return STOP;
    /* What leaves a container under another type is something else that shared it. */
    bool changes = edge->gives_text || (target != NONE && target != typed_target(a, edge->from));
    return changes && flags & STORED ? STOP : (int)flags;
}

struct holder {
    uint32_t vertex;
    struct field_of field;
};

typedef VEC(struct holder) holders;

static holders find_holders(struct analysis *a)
{
    holders all = {0};
    for (uint32_t i = 0; i < a->program->records.len; i++)
        for (uint32_t k = 0; k < record_info(a, i)->field_count; k++) {
            uint32_t node = map_get(&a->program->node_keys, hash_mix(record_info(a, i)->key, k));
            if (node != NONE && is_followed(a, a->vertices.at[node].type))
                PUSH(a->arena, all, (struct holder){root_of(a, node), {i, k}});
        }
    return all;
}

static void follow_record(struct analysis *a, const holders *all, uint32_t record,
                          const origins *starts)
{
    walk_from(a, starts->at, starts->len, pass_link, &record);
    EACH (const struct holder, holder, *all)
        if (a->seen_stamp[holder->vertex] == a->stamp)
            PUSH(a->program->arena, a->verdicts[record].life.hidden_links, holder->field);
}

void find_hidden_links(struct analysis *a)
{
    size_t count = a->program->records.len;
    origins *starts = NEW(a->arena, origins, count);
    const origins *kinds[] = {&a->objects, &a->parts};
    for (size_t i = 0; i < COUNT(kinds); i++)
        EACH (const struct origin, origin, *kinds[i])
            if (record_in(a, origin->type) != NONE)
                PUSH(a->arena, starts[record_in(a, origin->type)], *origin);
    EACH (const struct op, op, a->program->ops)
        if (op->kind == OP_PAST)
            a->verdicts[record_in(a, op->type)].life.has_followers = true;
    holders all = find_holders(a);
    for (uint32_t i = 0; i < count; i++)
        if (starts[i].len && leads_to(a, a->record_types[i], i))
            follow_record(a, &all, i, &starts[i]);
}
