/* `(char *)(header + 1)` is the data behind a header, but `(char *)&rows[1]` is the second row. If
 * the program has arrays of the struct, such an address is taken to be both. */
#include "safety/analysis.h"

static void note_declared(struct analysis *a, uint32_t type)
{
    uint32_t record = record_in(a, element_of(a, type));
    if (record != NONE && type_info(a, type)->kind == TYPE_ARRAY &&
        type_info(a, type)->size != record_info(a, record)->size)
        a->has_arrays[record] = true;
}

static void note_steps(struct analysis *a)
{
    struct map is_past = {0};
    EACH (const struct op, op, a->program->ops)
        if (op->kind == OP_PAST)
            map_add(a->arena, &is_past, op->from);
    EACH (const struct op, op, a->program->ops) {
        uint32_t type = op->kind == OP_ADD ? typed_target(a, op->to) : NONE;
        if (type != NONE && record_in(a, type) != NONE && !map_has(&is_past, op->to))
            a->has_arrays[record_in(a, type)] = true;
    }
}

void connect_arrays(struct analysis *a)
{
    a->has_arrays = NEW(a->arena, bool, a->program->records.len);
    EACH (const struct variable, variable, a->program->variables)
        note_declared(a, variable->type);
    EACH (const struct record, record, a->program->records)
        for (uint32_t i = 0; i < record->field_count; i++)
            note_declared(a, record->fields[i].type);
    note_steps(a);
    EACH (const struct op, op, a->program->ops)
        if (op->kind == OP_PAST && a->has_arrays[record_in(a, op->type)])
            add_flow(a, &op->place, op->from, op->to);
}
