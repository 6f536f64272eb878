/* Writes down blockers and pins, for a struct and for those inside it. */
#include "safety/analysis.h"

enum { MAX_OF_A_KIND = 3 };

/* A cause is made in the analysis's arena, and most are dropped. */
static struct cause kept(struct analysis *a, struct cause cause)
{
    struct arena *arena = a->program->arena;
    struct cause copy = {
        .place = cause.place, .kind = cause.kind, .reason = arena_strdup(arena, cause.reason)};
    EACH (const struct trail_step, step, cause.trail)
        PUSH(arena, copy.trail, (struct trail_step){step->place, arena_strdup(arena, step->what)});
    return copy;
}

static size_t count_kind(const struct verdict *verdict, const char *kind)
{
    size_t count = 0;
    EACH (const struct blocker, blocker, verdict->blockers)
        count += equal(blocker->cause.kind, kind);
    return count;
}

bool has_enough(const struct analysis *a, uint32_t type, const char *kind)
{
    uint32_t record = record_in(a, type);
    return record == NONE || count_kind(&a->verdicts[record], kind) >= MAX_OF_A_KIND;
}

void block(struct analysis *a, uint32_t record, unsigned changes, struct cause cause)
{
    struct verdict *verdict = &a->verdicts[record];
    /* The allocator's own macros would give further causes, which say nothing to the user. */
    if (changes != ALL_CHANGES && count_kind(verdict, "converted"))
        return;
    uint64_t key =
        hash_mix(hash_string(record, cause.kind), (uintptr_t)cause.place.file + cause.place.line);
    if (count_kind(verdict, cause.kind) < MAX_OF_A_KIND && map_add(a->arena, &a->reported, key))
        PUSH(a->program->arena, verdict->blockers, (struct blocker){changes, kept(a, cause)});
}

static struct cause as_member(struct analysis *a, struct cause cause, const struct record *outer)
{
    if (!outer->is_anonymous && !starts_with(cause.reason, "it is part of"))
        cause.reason =
            arena_printf(a->arena, "it is part of '%s', and %s", outer->name, cause.reason);
    return cause;
}

static void block_deep(struct analysis *a, uint32_t type, unsigned changes, struct cause cause,
                       bool is_exposed)
{
    uint32_t index = record_in(a, type);
    if (index == NONE || has_enough(a, type, cause.kind))
        return;
    block(a, index, changes, cause);
    if (is_exposed && !a->exposed[index])
        a->exposed[index] = memcpy(NEW(a->arena, struct cause, 1), &cause, sizeof cause);
    const struct record *record = record_info(a, index);
    for (uint32_t i = 0; i < record->field_count; i++)
        if (record_in(a, record->fields[i].type) != NONE)
            block_deep(a, record->fields[i].type, changes, as_member(a, cause, record), is_exposed);
}

void block_layout(struct analysis *a, uint32_t type, struct cause cause)
{
    block_deep(a, type, ALL_CHANGES, cause, false);
}

void block_split(struct analysis *a, uint32_t type, struct cause cause)
{
    block_deep(a, type, CHANGE_BIT(CHANGE_SPLIT) | CHANGE_BIT(CHANGE_GROUPS), cause, false);
}

void expose(struct analysis *a, uint32_t type, struct cause cause)
{
    block_deep(a, type, ALL_CHANGES, cause, true);
}

static bool is_new_pin(struct analysis *a, uint32_t record, enum pin_kind kind, uint32_t field)
{
    return map_add(a->arena, &a->reported, hash_mix(hash_mix(kind, record), field));
}

void add_pin(struct analysis *a, uint32_t record, enum pin_kind kind, uint32_t field,
             struct cause cause)
{
    /* No field can cross the struct's end, but a split would move the last one out. */
    uint32_t count = record_info(a, record)->field_count;
    if (kind == PIN_FENCE && count && field == count)
        add_pin(a, record, PIN_HOT, field - 1, cause);
    if ((field || kind == PIN_HOT) && field < count && is_new_pin(a, record, kind, field))
        PUSH(a->program->arena, a->verdicts[record].pins,
             (struct pin){kind, field, kept(a, cause), NONE});
}

void pin_after(struct analysis *a, uint32_t record, uint32_t field, uint32_t earlier,
               struct cause cause)
{
    if (is_new_pin(a, record, PIN_AFTER, field * MAX_FIELDS + earlier))
        PUSH(a->program->arena, a->verdicts[record].pins,
             (struct pin){PIN_AFTER, field, kept(a, cause), earlier});
}

void pin_size(struct analysis *a, uint32_t type, enum pin_kind kind, struct cause cause)
{
    uint32_t index = record_in(a, type);
    if (index == NONE || !is_new_pin(a, index, kind, 0))
        return;
    PUSH(a->program->arena, a->verdicts[index].pins, (struct pin){kind, 0, kept(a, cause), NONE});
    const struct record *record = record_info(a, index);
    for (uint32_t i = 0; i < record->field_count; i++)
        if (record_in(a, record->fields[i].type) != NONE)
            pin_size(a, record->fields[i].type, PIN_SAME_SIZE, as_member(a, cause, record));
}

void pin_prefix(struct analysis *a, uint32_t record, uint32_t count, struct cause cause)
{
    const struct record *r = record_info(a, record);
    for (uint32_t i = 0; i < count && !r->is_union; i++) {
        add_pin(a, record, PIN_FENCE, i + 1, cause);
        if (i + 1 < count && record_in(a, r->fields[i].type) != NONE)
            pin_size(a, r->fields[i].type, PIN_SAME_SIZE, as_member(a, cause, r));
    }
}

void pin_between(struct analysis *a, uint32_t record, uint32_t field, struct cause cause)
{
    add_pin(a, record, PIN_FENCE, field, cause);
    add_pin(a, record, PIN_FENCE, field + 1, cause);
}

/* The index after the last field that starts before the byte. */
static uint32_t fields_before(const struct record *record, uint64_t end)
{
    uint32_t count = 0;
    while (count < record->field_count && field_offset(&record->fields[count]) < end)
        count++;
    return count;
}

void pin_bytes(struct analysis *a, uint32_t type, uint64_t size, struct cause cause)
{
    uint32_t index = record_in(a, type);
    if (index == NONE)
        return;
    const struct record *record = record_info(a, index);
    uint32_t count = fields_before(record, size);
    pin_prefix(a, index, count, cause);
    for (uint32_t i = 0; i < count; i++)
        if (record_in(a, record->fields[i].type) != NONE)
            pin_bytes(a, record->fields[i].type, size - field_offset(&record->fields[i]),
                      as_member(a, cause, record));
    /* A field that moved up into the padding behind them would be among those bytes. */
    if (count && count < record->field_count && field_end(&record->fields[count - 1]) < size)
        pin_prefix(a, index, count + 1, cause);
}

static void block_holders(struct analysis *a, uint32_t record, struct cause cause)
{
    for (uint32_t i = 0; i < a->program->records.len; i++)
        for (uint32_t f = 0; f < record_info(a, i)->field_count; f++)
            if (record_in(a, record_info(a, i)->fields[f].type) == record)
                block(a, i, ALL_CHANGES, cause);
}

void pin_span(struct analysis *a, uint32_t record, uint32_t field, uint64_t size,
              struct cause cause)
{
    const struct record *r = record_info(a, record);
    uint64_t start = field_offset(&r->fields[field]);
    bool is_open = size == UINT64_MAX;
    uint64_t end = is_open ? r->size : start + size;
    uint32_t count = fields_before(r, end);
    if (end > r->size)
        block_holders(a, record, cause);
    /* Wherever they go they keep their distances, if none needs more alignment than the first. */
    bool can_move = !is_open && count && field_end(&r->fields[count - 1]) >= end;
    for (uint32_t i = field; i < count && !r->is_union; i++) {
        can_move &= r->fields[i].align <= r->fields[field].align;
        if (i > field) {
            add_pin(a, record, PIN_GLUE, i, cause);
            pin_bytes(a, r->fields[i].type, end - field_offset(&r->fields[i]), cause);
        }
        pin_size(a, r->fields[i].type, PIN_SAME_SIZE, cause);
    }
    if (!can_move)
        pin_prefix(a, record, MIN(count + 1, r->field_count), cause);
}
