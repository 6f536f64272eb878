/* Structs that an earlier patch has described to the allocator. Most can still be reordered. */
#include "safety/lives.h"

static bool is_description(const struct analysis *a, const struct variable *variable)
{
    uint32_t record = record_in(a, variable->type);
    const char *file = record == NONE ? NULL : record_info(a, record)->place.file;
    return file && is_pool_header(file);
}

static bool is_at(const struct op *op, struct place place)
{
    return op->place.file == place.file && op->place.line == place.line;
}

static void judge_description(struct analysis *a, struct place place, bool has_groups)
{
    struct cause cause = cause_at(
        a, NULL, &place, "converted",
        "an earlier patch has already split, pooled or regrouped it; revert that to choose again");
    size_t links = 0;
    EACH (const struct op, op, a->program->ops)
        links += op->kind == OP_OFFSETOF && is_at(op, place);
    EACH (const struct op, op, a->program->ops) {
        if (op->kind != OP_SIZEOF || !is_at(op, place) || record_in(a, op->type) == NONE)
            continue;
        /* The other causes would be about the macros that find the groups. */
        struct verdict *verdict = &a->verdicts[record_in(a, op->type)];
        if (has_groups && verdict->blockers.len &&
            !equal(verdict->blockers.at->cause.kind, "converted"))
            verdict->blockers.len = 0;
        /* The description lists several links in the order of their offsets. */
        block(a, record_in(a, op->type),
              links > 1 || has_groups ? ALL_CHANGES : ALL_CHANGES & ~CHANGE_BIT(CHANGE_REORDER),
              cause);
    }
}

void judge_converted(struct analysis *a)
{
    EACH (const struct variable, variable, a->program->variables)
        if (is_description(a, variable))
            judge_description(
                a, variable->place,
                ends_with(record_info(a, record_in(a, variable->type))->place.file, GROUPS_HEADER));
}
