/* Follows the address of one field, to see whether it is used to reach the fields beside it. */
#include "safety/analysis.h"

enum { NEARBY_LINES = 20 };

struct part {
    struct analysis *a;
    const struct origin *origin;
    const struct map *sizes; /* the values of sizeof, by file and line */
    uint32_t record, field;
    uint32_t type;   /* what the pointer is meant to point at */
    uint64_t extent; /* the bytes that it is meant to cover */
    bool is_array;
    bool is_view; /* it is the whole struct, seen as something smaller */
    const bool *matters;
};

static bool stays_inside(const struct analysis *a, const struct edge *edge, const struct part *part)
{
    if (!edge->op || edge->op->amount == NONE || edge->op->kind != OP_ADD || edge->from == edge->to)
        return false;
    struct amount by = a->vertices.at[edge->op->amount].amount;
    uint32_t target = typed_target(a, edge->to);
    return by.is_exact &&
           by.value * (target == NONE ? 1 : type_info(a, target)->size) < part->extent;
}

static int pass_part(const struct analysis *a, const struct edge *edge, unsigned flags,
                     const void *label)
{
    const struct part *part = label;
    uint32_t target = typed_target(a, edge->to);
    if (!part->matters[edge->to] || edge->effect > EFFECT_SHIFT || leaves_allocator(a, edge) ||
        (target == NONE && !is_opaque_node(a, edge->to)))
        return STOP;
    /* As a pointer to a larger struct, or to whatever else shares a container, it is no part. */
    if (target != NONE && target != part->type && target != typed_target(a, edge->from) &&
        (flags & STORED ||
         (record_in(a, target) != NONE && type_info(a, target)->size > part->extent)))
        return STOP;
    if (edge->effect == EFFECT_KEEP || stays_inside(a, edge, part))
        return (int)flags;
    return part->is_array ? STOP : (int)(flags | SHIFTED);
}

static const char *name_of(const struct part *part)
{
    return record_info(part->a, part->record)->fields[part->field].name;
}

static void pin_reach(const struct part *part, const struct visit *visit, const struct place *place,
                      uint64_t size)
{
    struct analysis *a = part->a;
    if (part->is_view)
        pin_bytes(a, part->origin->type, size,
                  cause_at(a, visit, place, "span", "it is read or written through a pointer to %s",
                           type_phrase(a, part->type)));
    else
        pin_span(a, part->record, part->field, size,
                 cause_at(a, visit, place, "span", "the address of '%s' is used to reach past it",
                          name_of(part)));
}

/* The length that the first call on the way got beside the pointer, or NONE. */
static uint32_t length_on_the_way(const struct part *part, const struct visit *visit)
{
    struct analysis *a = part->a;
    uint32_t length = NONE;
    for (; visit->parent != NONE; visit = &a->visits.at[visit->parent]) {
        const struct edge *edge = &a->edges.at[visit->edge];
        const struct bound_call *call = edge->kind == EDGE_CALL ? &a->calls.at[edge->call] : NULL;
        bool is_after = false;
        for (uint32_t i = 0; call && i < call->argument_count; i++) {
            uint32_t node = root_of(a, call->arguments[i].node);
            if (is_after && node != NONE && is_integer_node(a, node)) {
                length = node;
                /* A size of one is followed by the count, as for fwrite. */
                if (!a->vertices.at[node].amount.is_exact || a->vertices.at[node].amount.value != 1)
                    break;
            }
            is_after |= node == edge->from;
        }
    }
    return length;
}

static uint64_t size_key(struct place place, uint64_t size)
{
    return hash_mix(hash_mix((uintptr_t)place.file, place.line), size);
}

/* Macros that hash a key in place give its length in no call. */
static bool has_sizeof_nearby(const struct part *part)
{
    struct place place = *part->origin->place;
    uint32_t last = place.line + NEARBY_LINES;
    for (place.line -= MIN(place.line, NEARBY_LINES); place.line <= last; place.line++)
        if (map_has(part->sizes, size_key(place, part->extent)))
            return true;
    return false;
}

static void judge_length(const struct part *part, const struct visit *visit,
                         const struct place *place, struct amount length, enum use_kind kind)
{
    struct analysis *a = part->a;
    bool only_moves = kind == USE_COPY || kind == USE_FILL;
    if (length.from & FROM_OFFSETOF && only_moves && !part->is_array &&
        !(length.is_exact && length.from & FROM_LITERAL)) {
        pin_between(
            a, part->record, part->field,
            cause_at(a, visit, place, "span", "a span of fields starts at '%s'", name_of(part)));
    } else if (length.is_exact) {
        bool is_whole = length.record == part->record &&
                        !field_offset(&record_info(a, part->record)->fields[part->field]) &&
                        length.value == record_info(a, part->record)->size && only_moves;
        struct cause cause =
            cause_at(a, visit, place, "span", "a span of fields starts at '%s'", name_of(part));
        if (is_whole)
            pin_prefix(a, part->record, 1, cause);
        else if (length.value > part->extent)
            pin_reach(part, visit, place, length.value);
        if (!is_whole && length.value > part->extent &&
            length.from & (FROM_SIZEOF | FROM_OFFSETOF)) {
            pin_prefix(a, part->record, part->field + 1, cause);
            pin_size(a, a->record_types[part->record], PIN_SAME_SIZE, cause);
        }
    } else if (!part->is_array && !(length.from & FROM_SIZEOF && only_moves)) {
        bool is_header = record_in(a, part->type) != NONE && !part->field;
        if ((!(visit->flags & STORED) || (is_header && kind == USE_RAW)) &&
            (part->is_view || !has_sizeof_nearby(part)))
            pin_reach(part, visit, place, UINT64_MAX);
    }
}

static void judge_use(const struct part *part, const struct visit *visit, const struct use *use)
{
    struct analysis *a = part->a;
    if (use->is_lifted || use->kind > USE_FILL ||
        (use->kind == USE_BYTE && !(visit->flags & SHIFTED) && !part->is_array) ||
        (use->kind == USE_EXTERNAL && use->size == NONE))
        return;
    struct amount length = length_of(a, use);
    uint32_t passed = length.is_exact ? NONE : length_on_the_way(part, visit);
    if (passed != NONE)
        length = a->vertices.at[passed].amount;
    /* Beyond a container, a length may belong to anything else in it. */
    if (visit->flags & STORED && passed == NONE && use->kind != USE_RAW)
        return;
    judge_length(part, visit, use->place, length, use->kind);
}

static void glue_run(const struct part *part, const struct visit *visit, const struct edge *edge)
{
    struct analysis *a = part->a;
    const struct record *record = record_info(a, part->record);
    uint32_t first = part->field, end = part->field + 1;
    while (end < record->field_count && element_of(a, record->fields[end].type) == part->type)
        end++;
    while (edge->op && edge->op->kind == OP_SUBTRACT && first &&
           element_of(a, record->fields[first - 1].type) == part->type)
        first--;
    bool is_last = part->field + 1 == record->field_count;
    if (end - first == 1 && !(is_last && !(visit->flags & STORED)))
        return;
    struct cause cause = cause_at(a, visit, edge->place, "fields-as-array",
                                  "the address of '%s' is indexed like an array", name_of(part));
    for (uint32_t i = first + 1; i < end; i++)
        add_pin(a, part->record, PIN_GLUE, i, cause);
    if (is_last)
        add_pin(a, part->record, PIN_FENCE, part->field, cause);
}

/* A length that comes from sizeof is in bytes; any other counts elements. */
static struct amount in_bytes(const struct analysis *a, uint32_t length, uint32_t element)
{
    struct amount given = a->vertices.at[length].amount;
    uint64_t unit = given.from & FROM_SIZEOF ? 1 : type_info(a, element)->size;
    return (struct amount){.record = NONE, .is_exact = true, .value = given.value * unit};
}

static void judge_indexing(const struct part *part, const struct visit *visit,
                           const struct edge *edge)
{
    struct analysis *a = part->a;
    uint32_t passed = length_on_the_way(part, visit);
    if (typed_target(a, edge->from) == part->type && !part->is_view)
        glue_run(part, visit, edge);
    else if (passed != NONE && a->vertices.at[passed].amount.is_exact && !part->is_view)
        judge_length(part, visit, edge->place, in_bytes(a, passed, typed_target(a, edge->from)),
                     USE_BYTE);
    else if (!(visit->flags & STORED) || record_in(a, part->type) == NONE)
        pin_reach(part, visit, edge->place, UINT64_MAX);
}

static void judge_edge(const struct part *part, const struct visit *visit, const struct edge *edge)
{
    struct analysis *a = part->a;
    uint32_t from = typed_target(a, edge->from), to = typed_target(a, edge->to);
    if (edge->op && from != NONE && edge->effect == EFFECT_SHIFT && !part->is_array &&
        !stays_inside(a, edge, part)) {
        judge_indexing(part, visit, edge);
        return;
    }
    if (edge->op || to == NONE || to == from || (visit->flags & STORED && from == NONE) ||
        is_first_within(a, to, part->type))
        return;
    uint64_t size = type_info(a, to)->size;
    bool is_own = to == a->record_types[part->record] ||
                  is_first_within(a, a->record_types[part->record], to);
    if (visit->flags & SHIFTED && from == NONE && !part->is_array) {
        pin_reach(part, visit, edge->place, UINT64_MAX);
    } else if (size > part->extent && !is_own && record_in(a, part->type) == NONE &&
               !part->is_view) {
        pin_reach(part, visit, edge->place, size);
        block_layout(a, to,
                     cause_at(a, visit, edge->place, "cast", "it is laid over fields of '%s'",
                              record_info(a, part->record)->name));
    }
}

static void follow_part(struct part part)
{
    struct analysis *a = part.a;
    const struct record *record = record_info(a, part.record);
    if (record->is_union || !record->field_count)
        return;
    const struct field *field = &record->fields[part.field];
    part.type = part.is_view ? typed_target(a, part.origin->node) : element_of(a, field->type);
    part.extent = part.is_view ? type_info(a, part.type)->size : field->size;
    part.is_array = !part.is_view && type_info(a, field->type)->kind == TYPE_ARRAY;
    if (part.is_array && part.field + 1 == record->field_count)
        return;
    walk_from(a, part.origin, 1, pass_part, &part);
    EACH (const struct visit, visit, a->visits) {
        EACH_INDEX (index, a->out, visit->node)
            judge_edge(&part, visit, &a->edges.at[*index]);
        EACH_INDEX (index, a->uses_at, visit->node)
            judge_use(&part, visit, &a->uses.at[*index]);
    }
}

/* Most pointers to fields are never indexed, converted or made opaque, and need no walk. */
static bool *find_what_matters(struct analysis *a)
{
    bool *matters = NEW(a->arena, bool, a->vertices.len);
    indexes work = {0};
    for (uint32_t node = 0; node < a->vertices.len; node++) {
        EACH_INDEX (index, a->uses_at, node)
            matters[node] |= a->uses.at[*index].kind <= USE_FILL;
        EACH_INDEX (index, a->out, node) {
            const struct edge *edge = &a->edges.at[*index];
            uint32_t to = typed_target(a, edge->to);
            matters[node] |=
                to != NONE && !edge->is_amount && (edge->op || to != typed_target(a, node));
        }
        if (matters[node])
            PUSH(a->arena, work, node);
    }
    while (work.len) {
        uint32_t node = work.at[--work.len];
        EACH_INDEX (index, a->in, node) {
            const struct edge *edge = &a->edges.at[*index];
            if (!matters[edge->from] && edge->effect <= EFFECT_SHIFT) {
                matters[edge->from] = true;
                PUSH(a->arena, work, edge->from);
            }
        }
    }
    return matters;
}

void judge_parts(struct analysis *a)
{
    struct map sizes = {0};
    EACH (const struct op, op, a->program->ops)
        if (op->kind == OP_SIZEOF && op->type != NONE)
            map_add(a->arena, &sizes, size_key(op->place, type_info(a, op->type)->size));
        else if (op->kind == OP_SIZEOF)
            map_add(a->arena, &sizes, size_key(op->place, a->vertices.at[op->to].amount.value));
    const bool *matters = find_what_matters(a);
    EACH (const struct origin, origin, a->parts)
        if (matters[root_of(a, origin->node)])
            follow_part((struct part){.a = a,
                                      .origin = origin,
                                      .sizes = &sizes,
                                      .record = record_in(a, origin->type),
                                      .field = origin->field == NONE ? 0 : origin->field,
                                      .is_view = origin->field == NONE,
                                      .matters = matters});
}
