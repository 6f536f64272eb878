/* What it takes for one object to be seen as two types. */
#include "safety/analysis.h"

static bool is_same_shape(const struct analysis *a, uint32_t x, uint32_t y)
{
    x = a->canonical[x];
    y = a->canonical[y];
    const struct type *s = type_info(a, x), *t = type_info(a, y);
    if (x == y || s->kind != t->kind || s->size != t->size)
        return x == y;
    if (s->kind == TYPE_ARRAY)
        return is_same_shape(a, s->target, t->target);
    if (s->kind != TYPE_RECORD)
        return true;
    uint32_t count = record_info(a, s->record)->field_count;
    return count == record_info(a, t->record)->field_count &&
           common_fields(a, x, y, false) == count;
}

uint32_t common_fields(const struct analysis *a, uint32_t x, uint32_t y, bool by_name)
{
    const struct record *s = record_info(a, record_in(a, x)), *t = record_info(a, record_in(a, y));
    uint32_t count = 0;
    for (; count < MIN(s->field_count, t->field_count); count++) {
        const struct field *f = &s->fields[count], *g = &t->fields[count];
        bool is_same_header = record_in(a, f->type) != NONE && f->type == g->type;
        if (f->offset_bits != g->offset_bits || f->bit_width != g->bit_width ||
            !is_same_shape(a, f->type, g->type) ||
            (by_name && f->name != g->name && !is_same_header))
            break;
    }
    return count;
}

/* The member of `outer` that starts with an `inner`, or NONE. In a union any member can. */
static uint32_t member_with(const struct analysis *a, uint32_t inner, uint32_t outer)
{
    const struct record *record =
        record_in(a, outer) == NONE ? NULL : record_info(a, record_in(a, outer));
    for (uint32_t i = 0; record && i < record->field_count && (!i || record->is_union); i++) {
        uint32_t type = element_of(a, record->fields[i].type);
        if (type == inner || member_with(a, inner, type) != NONE)
            return type;
    }
    return NONE;
}

bool is_first_within(const struct analysis *a, uint32_t inner, uint32_t outer)
{
    return member_with(a, inner, outer) != NONE;
}

static void pin_first(struct analysis *a, uint32_t inner, uint32_t outer, struct cause cause)
{
    for (; outer != inner && outer != NONE; outer = member_with(a, inner, outer))
        pin_prefix(a, record_in(a, outer), 1, cause);
}

static uint32_t first_member(const struct analysis *a, uint32_t type)
{
    const struct record *record = record_info(a, record_in(a, type));
    uint32_t first = record->field_count ? element_of(a, record->fields->type) : NONE;
    return record_in(a, first) == NONE ? NONE : first;
}

/* A struct that both start with, at any depth. */
static uint32_t shared_header(const struct analysis *a, uint32_t x, uint32_t y)
{
    for (x = first_member(a, x); x != NONE && !is_first_within(a, x, y);)
        x = first_member(a, x);
    return x;
}

/* Whether all the fields of `x` are the first fields of `y`, or of its first member. */
static bool is_prefix(const struct analysis *a, uint32_t x, uint32_t y)
{
    for (; y != NONE; y = first_member(a, y))
        if (common_fields(a, x, y, false) == record_info(a, record_in(a, x))->field_count)
            return true;
    return false;
}

bool are_compatible(const struct analysis *a, uint32_t x, uint32_t y)
{
    return x == y || (record_in(a, x) != NONE && record_in(a, y) != NONE &&
                      (is_first_within(a, x, y) || is_first_within(a, y, x)));
}

static void pin_common(struct analysis *a, uint32_t x, uint32_t y, uint32_t count,
                       struct cause cause)
{
    const struct record *s = record_info(a, record_in(a, x)), *t = record_info(a, record_in(a, y));
    pin_prefix(a, record_in(a, x), count, cause);
    pin_prefix(a, record_in(a, y), count, cause);
    for (uint32_t i = 0; i < count; i++)
        if (element_of(a, s->fields[i].type) != element_of(a, t->fields[i].type)) {
            pin_bytes(a, s->fields[i].type, s->fields[i].size, cause);
            pin_bytes(a, t->fields[i].type, t->fields[i].size, cause);
        }
}

static uint64_t used_size(const struct analysis *a, uint32_t type)
{
    const struct record *record = record_info(a, record_in(a, type));
    return record->field_count && !record->is_union
               ? field_end(&record->fields[record->field_count - 1])
               : record->size;
}

static void relate_structs(struct analysis *a, uint32_t x, uint32_t y, enum doubt doubt,
                           struct cause cause)
{
    uint32_t header = shared_header(a, x, y);
    if (is_first_within(a, x, y) || is_first_within(a, y, x)) {
        bool x_is_inner = is_first_within(a, x, y);
        pin_first(a, x_is_inner ? x : y, x_is_inner ? y : x, cause);
    } else if (doubt != SHARED && (is_prefix(a, x, y) || is_prefix(a, y, x))) {
        uint64_t size = MIN(used_size(a, x), used_size(a, y));
        pin_bytes(a, x, size, cause);
        pin_bytes(a, y, size, cause);
    } else if (doubt != CERTAIN || header != NONE) {
        if (header != NONE) {
            pin_first(a, header, x, cause);
            pin_first(a, header, y, cause);
        }
        pin_common(a, x, y, common_fields(a, x, y, doubt == SHARED), cause);
    } else {
        block_layout(a, x, cause);
        block_layout(a, y, cause);
    }
}

/* The bytes of the struct that an array of these pointers could stand for: at least one's. */
static uint64_t leading_run(const struct analysis *a, uint32_t type, uint32_t pointer)
{
    const struct record *record = record_info(a, record_in(a, type));
    uint64_t size = type_info(a, pointer)->size;
    for (uint32_t i = 0;
         i < record->field_count && element_of(a, record->fields[i].type) == pointer; i++)
        size = MAX(size, field_end(&record->fields[i]));
    return size;
}

static void relate_to_scalar(struct analysis *a, uint32_t is, uint32_t seen, struct cause cause)
{
    /* parts.c looks for indexing through a pointer to the first member. A struct laid over
     * numbers may cover any number of them. */
    if (record_in(a, is) != NONE)
        pin_bytes(a, is, type_info(a, seen)->size, cause);
    else if (type_info(a, is)->kind == TYPE_POINTER)
        pin_bytes(a, seen, leading_run(a, seen, is), cause);
    else
        block_layout(a, seen, cause);
}

void relate(struct analysis *a, uint32_t is, uint32_t seen, enum doubt doubt,
            const struct visit *visit, const struct place *place)
{
    while (pointee_of(a, is) != NONE && pointee_of(a, seen) != NONE) {
        if (is_opaque(a, is) || is_opaque(a, seen))
            return;
        is = pointee_of(a, is);
        seen = pointee_of(a, seen);
    }
    int structs = (record_in(a, is) != NONE) + (record_in(a, seen) != NONE);
    if (is == seen || !structs || (structs == 1 && doubt == SHARED) ||
        !map_add(a->arena, &a->reported, hash_mix(hash_mix(hash_mix(MANY, doubt), is), seen)))
        return;
    struct cause cause =
        cause_at(a, visit, place, "cast",
                 doubt == CERTAIN ? "a pointer to %s is used as a pointer to %s"
                                  : "a pointer to %s may be used as a pointer to %s",
                 type_phrase(a, is), type_phrase(a, seen));
    if (structs == 2)
        relate_structs(a, is, seen, doubt, cause);
    else
        relate_to_scalar(a, is, seen, cause);
}

void judge_casts(struct analysis *a)
{
    EACH (const struct edge, edge, a->edges) {
        uint32_t is = typed_target(a, edge->from), seen = typed_target(a, edge->to);
        if (is == NONE || seen == NONE || is == seen || edge->is_amount)
            continue;
        relate(a, is, seen, CERTAIN, NULL, edge->place);
        /* The smaller view may yet be indexed, or written out with the whole object's length. */
        if (record_in(a, is) != NONE && type_info(a, seen)->size < type_info(a, is)->size)
            PUSH(
                a->arena, a->parts,
                (struct origin){.place = edge->place, .node = edge->to, .type = is, .field = NONE});
    }
}
