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
                                 "'%s' would get the pointer to its cold part among its bytes",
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

static void judge_pool(struct lives *l, uint32_t record)
{
    struct analysis *a = l->a;
    const struct handling *example = NULL;
    EACH (const struct handling, handling, life_of(a, record)->handlings)
        if (handling->kind == HANDLE_NEW &&
            (!example || can_pool(handling) || (handling->is_single && !can_pool(example))))
            example = handling;
    if (!example || !example->is_single)
        block(a, record, POOL_CHANGES,
              cause_at(a, NULL, example ? &example->call->place : &record_info(a, record)->place,
                       "no-allocation", "it never comes from malloc one at a time"));
    else if (!example->is_plain)
        block(a, record, POOL_CHANGES,
              cause_at(a, NULL, &example->call->place, "unknown-allocator",
                       "'%s' does more than call malloc, and a pool would skip that",
                       example->call->name));
    else if (verdict_allows(&a->verdicts[record], CHANGE_POOL))
        find_releases(l, record);
}

void judge_lives(struct analysis *a)
{
    struct lives l = {.a = a};
    index_facts(&l);
    find_handlings(&l);
    judge_sizes(&l);
    judge_block_uses(&l);
    judge_placings(&l);
    judge_instances(a);
    for (uint32_t i = 0; i < a->program->records.len; i++) {
        if (program_owns(a->program, i))
            judge_pool(&l, i);
        if (program_owns(a->program, i) && verdict_allows(&a->verdicts[i], CHANGE_POOL))
            judge_near(&l, i);
    }
}
