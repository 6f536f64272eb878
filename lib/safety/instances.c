/* Objects that are not on the heap, and copies by value: whether a split can give each a cold part.
 */
#include "safety/lives.h"

#include "model/source_text.h"

static void refuse(struct analysis *a, uint32_t type, const struct place *place, const char *kind,
                   const char *reason)
{
    if (!has_enough(a, type, kind))
        block_split(a, type, cause_at(a, NULL, place, kind, "%s", reason));
}

static void judge_transfers(struct analysis *a)
{
    EACH (const struct transfer, transfer, a->program->transfers)
        if (transfer->kind == TRANSFER_OTHER)
            refuse(a, transfer->type, &transfer->place, "by-value",
                   "it is returned by value, or copied as part of a macro or a larger value");
}

static void judge_member(struct analysis *a, const struct record *record, const struct field *field)
{
    if (record->is_union)
        refuse(a, field->type, &field->place, "instance", "it is a member of a union");
    else if (field->is_flexible || !field->size)
        refuse(a, field->type, &field->place, "instance", "it is an element of a trailing array");
    else if (field->is_volatile || field->is_atomic)
        refuse(a, field->type, &field->place, "instance", "it is a volatile or atomic member");
}

static void judge_definition(struct analysis *a, uint32_t index)
{
    const struct record *record = record_info(a, index);
    for (uint32_t i = 0; i < record->field_count; i++)
        if (record_in(a, record->fields[i].type) != NONE)
            judge_member(a, record, &record->fields[i]);
    if (record->is_local)
        block(a, index, ALL_CHANGES & ~CHANGE_BIT(CHANGE_REORDER),
              cause_at(a, NULL, &record->place, "not-editable", "it is defined inside a function"));
    EACH (const struct pin, pin, a->verdicts[index].pins)
        if (equal(pin->cause.kind, "trailing-array") || pin->kind == PIN_SAME_SIZE)
            block(a, index, CHANGE_BIT(CHANGE_SPLIT) | CHANGE_BIT(CHANGE_GROUPS), pin->cause);
}

static const char *problem_of(struct analysis *a, const struct variable *variable)
{
    if (variable->is_thread_local)
        return "it is in a thread-local variable";
    if (variable->can_be_skipped)
        return "a jump can pass this variable's declaration, which would set up its cold part";
    if (!variable->has_value &&
        (variable->spelling.file != variable->place.file ||
         variable->spelling.offset != source_offset(a->program, variable->place) ||
         (variable->is_global && ends_with(variable->place.file, ".h"))))
        return "it is in a variable that a macro or a header declares";
    return NULL;
}

void judge_instances(struct analysis *a)
{
    judge_transfers(a);
    for (uint32_t i = 0; i < a->program->records.len; i++)
        judge_definition(a, i);
    EACH (const struct variable, variable, a->program->variables)
        if (variable->is_definition && !variable->is_parameter &&
            !has_enough(a, variable->type, "instance") && problem_of(a, variable))
            refuse(a, variable->type, &variable->place, "instance", problem_of(a, variable));
}
