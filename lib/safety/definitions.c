/* What a struct's own definition rules out. */
#include "safety/analysis.h"

#include "model/body.h"
#include "model/layout.h"
#include "model/macros.h"
#include "model/source_text.h"

struct definitions {
    struct analysis *a;
    struct map accessed;     /* by record and field */
    bool *is_extended;       /* by record: something is added to its sizeof */
    bool *has_followers;     /* by record: the bytes just after one are used */
    uint32_t *first_guarded; /* by record: the first field at or after an #if, or NONE */
};

/* A macro that is defined among the fields must stay ahead of those that use it. */
static void pin_definition(struct definitions *d, uint32_t index, const struct piece *piece)
{
    struct analysis *a = d->a;
    const struct record *record = record_info(a, index);
    const struct macro *macro = macro_at(program_macros(a->program),
                                         (struct spelling){record->place.file, piece->code.start});
    if (!macro || piece->first_field == record->field_count)
        return;
    tokens rest = lex_all(a->arena, source_text(a->program, macro->file)->bytes, piece->code.end,
                          record->end);
    EACH (const struct token, token, rest)
        if (token->kind == TOKEN_WORD && token_key(*token) == token_key(macro->name))
            add_pin(a, index, PIN_FENCE, piece->first_field,
                    cause_at(a, NULL, &record->fields[piece->first_field].place,
                             "declared-together", "a macro that later fields use is defined here"));
}

static void pin_pieces(struct definitions *d, uint32_t index, const pieces *all)
{
    struct analysis *a = d->a;
    const struct record *record = record_info(a, index);
    EACH (const struct piece, piece, *all) {
        if (piece->is_conditional)
            d->first_guarded[index] = MIN(d->first_guarded[index], piece->first_field);
        if (!piece->field_count)
            pin_definition(d, index, piece);
        if (piece->field_count < 2 || piece->kind == PIECE_DECLARATION)
            continue;
        struct cause cause =
            cause_at(a, NULL, &record->fields[piece->first_field].place, "declared-together",
                     piece->is_conditional ? "one #if group declares these fields"
                                           : "one macro or unnamed type declares these fields");
        for (uint32_t i = 1; i < piece->field_count; i++)
            add_pin(a, index, piece->kind == PIECE_GUARD ? PIN_HABIT : PIN_GLUE,
                    piece->first_field + i, cause);
        pin_pieces(d, index, &piece->inner);
    }
}

static bool is_named_as_padding(const char *name)
{
    static const char *const parts[] = {"pad",    "reserved",  "spare",
                                        "filler", "cacheline", "cache_line"};
    for (size_t i = 0; i < COUNT(parts); i++)
        if (strcasestr(name, parts[i]))
            return true;
    return false;
}

/* Whether an object of the type can run on past its declared end. */
static bool is_open_ended(const struct definitions *d, uint32_t type, bool is_extended)
{
    const struct type *t = type_info(d->a, type);
    if (t->kind == TYPE_ARRAY)
        return is_extended || t->size <= type_info(d->a, t->target)->size;
    const struct record *record = t->kind == TYPE_RECORD ? record_info(d->a, t->record) : NULL;
    if (record && d->has_followers[t->record] && program_owns(d->a->program, t->record))
        return true;
    for (uint32_t i = 0; record && i < record->field_count; i++)
        if ((record->is_union || i + 1 == record->field_count) &&
            is_open_ended(d, record->fields[i].type, is_extended))
            return true;
    return false;
}

static void pin_field(const struct definitions *d, uint32_t index, uint32_t i)
{
    struct analysis *a = d->a;
    const struct record *record = record_info(a, index);
    const struct field *field = &record->fields[i];
    bool is_accessed = map_has(&d->accessed, (uint64_t)index << 32 | i);
    if (i + 1 == record->field_count && is_open_ended(d, field->type, d->is_extended[index]))
        add_pin(a, index, PIN_FENCE, i,
                cause_at(a, NULL, &field->place, "trailing-array",
                         "'%s' runs on past the end of the struct", field->name));
    else if (type_info(a, field->type)->kind == TYPE_RECORD && is_open_ended(d, field->type, false))
        pin_span(a, index, i, field_end(field + 1) - field_offset(field),
                 cause_at(a, NULL, &field->place, "span", "'%s' runs on into the field after it",
                          field->name));
    else if (!field->size && !field->is_bitfield)
        pin_between(a, index, i,
                    cause_at(a, NULL, &field->place, "marker", "'%s' marks a place between fields",
                             field->name));
    else if (!is_accessed && !field->is_bitfield && is_named_as_padding(field->name))
        pin_between(
            a, index, i,
            cause_at(a, NULL, &field->place, "padding", "'%s' is deliberate padding", field->name));
    if (i && field->is_bitfield && field[-1].is_bitfield)
        add_pin(
            a, index, PIN_HABIT, i,
            cause_at(a, NULL, &field->place, "bit-fields", "these bit-fields share their storage"));
}

static bool is_all_volatile(const struct record *record)
{
    for (uint32_t i = 0; i < record->field_count; i++)
        if (!record->fields[i].is_volatile && !is_named_as_padding(record->fields[i].name))
            return false;
    return record->field_count > 2;
}

static void judge_definition(struct definitions *d, uint32_t index)
{
    struct analysis *a = d->a;
    const struct record *record = record_info(a, index);
    uint32_t type = a->record_types[index];
    if (record->is_packed)
        expose(a, type,
               cause_at(a, NULL, &record->place, "packed",
                        "it is packed, as layouts for files, wires and devices are"));
    if (!program_owns(a->program, index))
        return;
    if (is_all_volatile(record))
        expose(a, type,
               cause_at(a, NULL, &record->place, "device",
                        "all its fields are volatile, like a device's registers"));
    struct body body = {0};
    const char *problem =
        record->field_count > MAX_FIELDS
            ? arena_printf(a->arena, "it has more than the limit of %d fields", MAX_FIELDS)
            : body_parse(a->program, index, &body);
    if (!problem && !layout_is_reproduced(record))
        problem = "it is laid out by rules that cachefit does not know";
    if (problem) {
        block(a, index, ALL_CHANGES,
              cause_at(a, NULL, &record->place, "not-editable", "%s", problem));
        return;
    }
    pin_pieces(d, index, &body.pieces);
    for (uint32_t i = 0; i < record->field_count; i++)
        pin_field(d, index, i);
}

static uint64_t place_key(const struct record *record)
{
    return hash_mix(hash_string((uintptr_t)record->place.file, record->tag), record->start);
}

/* Units may see one definition differently, through #if or packing. */
static void find_disagreements(struct analysis *a)
{
    struct map first_at = {0};
    for (uint32_t i = 0; i < a->program->records.len; i++) {
        const struct record *record = record_info(a, i);
        uint32_t *first = map_slot(a->arena, &first_at, place_key(record));
        if (*first == NONE || record->from_macro) {
            *first = i;
            continue;
        }
        struct cause cause = cause_at(a, NULL, &record->place, "layouts-differ",
                                      "the source files disagree on its layout");
        block(a, i, ALL_CHANGES, cause);
        block(a, *first, ALL_CHANGES, cause);
    }
}

/* In another configuration, the values after an #if go to other fields. */
static void pin_guarded_values(const struct definitions *d, const struct init_list *list)
{
    struct analysis *a = d->a;
    const struct init_item *items = a->program->init_items.at + list->first_item;
    for (uint32_t i = 0; i < list->item_count && !(list->item_count == 1 && items->is_zero); i++)
        for (uint32_t k = items[i].designated_steps; k < items[i].step_count; k++) {
            struct init_step step = a->program->init_steps.at[items[i].first_step + k];
            if (step.record != NONE && step.index >= d->first_guarded[step.record])
                pin_prefix(
                    a, step.record, step.index + 1,
                    cause_at(a, NULL, &list->place, "conditional-initialiser",
                             "it is initialised by position, and #if decides which fields it has"));
        }
}

/* `memcpy(p + 1, ...)` may as well mean the next element of an array. */
static bool is_only_argument(const struct analysis *a, uint32_t node)
{
    EACH_INDEX (index, a->out, node) {
        const struct edge *edge = &a->edges.at[*index];
        if (edge->kind == EDGE_LOCAL &&
            (edge->op || typed_target(a, edge->to) != NONE ||
             !a->vertices.at[edge->to].is_temporary || !is_only_argument(a, edge->to)))
            return false;
    }
    return a->vertices.at[node].is_temporary;
}

static void judge_size_uses(struct definitions *d)
{
    struct analysis *a = d->a;
    EACH (const struct op, op, a->program->ops)
        if (op->kind == OP_ASSERT)
            pin_size(a, op->type, op->value ? PIN_SAME_SIZE : PIN_MAX_SIZE,
                     cause_at(a, NULL, &op->place, "asserted-size",
                              "its size is compared with a constant"));
    EACH (const struct op, op, a->program->ops)
        if (op->kind == OP_PAST && !is_only_argument(a, op->to))
            d->has_followers[record_in(a, op->type)] = true;
    EACH (const struct edge, edge, a->edges) {
        if (edge->effect == EFFECT_PAST && edge->op && !edge->is_amount) {
            uint32_t skipped = a->vertices.at[root_of(a, edge->op->amount)].amount.record;
            if (skipped < MANY && !is_only_argument(a, edge->to))
                d->has_followers[skipped] = true;
        }
        const struct vertex *from = &a->vertices.at[edge->from];
        if (edge->op && (edge->op->kind == OP_ADD || edge->op->kind == OP_SUBTRACT) &&
            is_integer_node(a, edge->to) && from->is_temporary && from->amount.record < MANY)
            d->is_extended[from->amount.record] = true;
    }
}

void judge_definitions(struct analysis *a)
{
    size_t count = a->program->records.len;
    struct definitions d = {.a = a,
                            .is_extended = NEW(a->arena, bool, count),
                            .has_followers = NEW(a->arena, bool, count),
                            .first_guarded = NEW(a->arena, uint32_t, count)};
    memset(d.first_guarded, 0xff, count * sizeof(uint32_t));
    EACH (const struct site, site, a->program->sites)
        if (site->access != ACCESS_NONE)
            map_add(a->arena, &d.accessed, (uint64_t)site->record << 32 | site->field);
    judge_size_uses(&d);
    for (uint32_t i = 0; i < count; i++)
        judge_definition(&d, i);
    find_disagreements(a);
    EACH (const struct init_list, list, a->program->init_lists)
        pin_guarded_values(&d, list);
}
