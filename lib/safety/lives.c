#include "safety/lives.h"

static void index_facts(struct lives *l)
{
    struct analysis *a = l->a;
    for (uint32_t i = 0; i < a->program->ops.len; i++) {
        const struct op *op = &a->program->ops.at[i];
        struct map *map = op->kind == OP_SIZEOF    ? &l->sizeofs
                          : op->kind == OP_PAST    ? &l->pasts
                          : op->kind == OP_LITERAL ? &l->literals
                                                   : NULL;
        if (map)
            *map_slot(a->arena, map, root_of(a, op->to)) = i;
    }
    l->next_call = NEW(a->arena, uint32_t, a->program->calls.len);
    for (uint32_t i = 0; i < a->program->calls.len; i++) {
        const struct call *call = &a->program->calls.at[i];
        uint32_t *first = map_slot(a->arena, &l->first_call, call->caller);
        l->next_call[i] = *first;
        *first = i;
        a->hides_symbols |= equal(call->name, "dlopen");
        if (call->result != NONE)
            *map_slot(a->arena, &l->results, root_of(a, call->result)) = i;
    }
}

static void judge_block_uses(struct lives *l)
{
    struct analysis *a = l->a;
    EACH (const struct copied, copied, a->block_uses) {
        const struct use *use = &a->uses.at[copied->use];
        if (!is_accepted(l, use->source, record_in(a, copied->type)) &&
            !has_enough(a, copied->type, "by-bytes"))
            block_split(a, copied->type,
                        cause_at(a, NULL, use->place, "by-bytes",
                                 "'%s' would take the bytes of its first part for the whole",
                                 use->name));
    }
}

static void judge_placings(struct lives *l)
{
    struct analysis *a = l->a;
    EACH (const struct placing, placing, a->placings) {
        const struct call *call = placing->call == NONE ? NULL : a->calls.at[placing->call].source;
        if (!is_accepted(l, call, record_in(a, placing->type)) &&
            !has_enough(a, placing->type, "unknown-memory"))
            block_split(a, placing->type,
                        cause_at(a, NULL, placing->place, "unknown-memory",
                                 "its memory does not come from malloc, or a wrapper of it, with "
                                 "just its own sizeof"));
    }
}

/* Of its allocations, the one that is nearest to what a pool needs; or NULL. */
static const struct handling *best_allocation(const struct life *life)
{
    const struct handling *best = NULL;
    EACH (const struct handling, handling, life->handlings)
        if (handling->kind == HANDLE_NEW &&
            (!best || can_pool(handling) || (handling->is_single && !can_pool(best))))
            best = handling;
    return best;
}

static struct cause why_no_allocation(struct analysis *a, uint32_t record,
                                      const struct handling *array)
{
    if (array)
        return cause_at(a, NULL, &array->call->place, "no-allocation",
                        "it is allocated only in arrays");
    EACH (const struct placing, placing, a->placings)
        if (record_in(a, placing->type) == record)
            return cause_at(a, NULL, placing->place, "no-allocation",
                            "this is no call of malloc, or of a wrapper of it, for just its sizeof "
                            "and any constant alignment");
    return cause_at(a, NULL, &record_info(a, record)->place, "no-allocation",
                    "it is never allocated by itself");
}

static void judge_pool(struct lives *l, uint32_t record)
{
    struct analysis *a = l->a;
    const struct handling *best = best_allocation(life_of(a, record));
    if (!best || !best->is_single)
        block(a, record, POOL_CHANGES, why_no_allocation(a, record, best));
    else if (!best->is_plain)
        block(a, record, POOL_CHANGES,
              cause_at(a, NULL, &best->call->place, "unknown-allocator",
                       "'%s' does more than call malloc, and a pool would skip that",
                       best->call->name));
    else if (verdict_allows(&a->verdicts[record], CHANGE_POOL))
        find_releases(l, record, POOL_CHANGES);
}

void judge_lives(struct analysis *a)
{
    struct lives l = {.a = a};
    judge_converted(a);
    index_facts(&l);
    find_handlings(&l);
    judge_sizes(&l);
    judge_block_uses(&l);
    judge_placings(&l);
    judge_instances(a);
    find_release_starts(&l);
    for (uint32_t i = 0; i < a->program->records.len; i++) {
        if (program_owns(a->program, i))
            judge_pool(&l, i);
        if (program_owns(a->program, i) && verdict_allows(&a->verdicts[i], CHANGE_POOL))
            judge_near(&l, i);
    }
    judge_groups(&l);
}
