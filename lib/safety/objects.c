/* Follows pointers to whole objects while they are opaque. */
#include "safety/analysis.h"

/* Where more types than this meet, a conversion to yet another says nothing about them. */
enum { FEW_TYPES = 2 };

struct objects {
    struct analysis *a;
    copies copied;
    uint32_t *types_seen; /* by edge */
};

struct object_label {
    uint32_t record; /* or NONE */
    bool can_be_text;
};

/* Adding the size of one object may lead to the next. */
static enum effect effect_on(const struct analysis *a, const struct edge *edge, uint32_t record)
{
    if (edge->effect != EFFECT_PAST || !edge->op || record == NONE || !a->has_arrays[record])
        return edge->effect;
    uint32_t amount = edge->is_amount ? edge->op->from : edge->op->amount;
    return a->vertices.at[amount].amount.record == record ? EFFECT_STRIDE : EFFECT_PAST;
}

static int pass_object(const struct analysis *a, const struct edge *edge, unsigned flags,
                       const void *label)
{
    const struct object_label *object = label;
    enum effect effect = effect_on(a, edge, object->record);
    /* What comes out of a container as a string was put in as one. */
    if (edge->gives_text && flags & STORED && !object->can_be_text)
        return STOP;
    if (!is_opaque_node(a, edge->to) || leaves_allocator(a, edge) || effect > EFFECT_SHIFT)
        return STOP;
    return (int)(flags | (effect == EFFECT_SHIFT    ? SHIFTED
                          : effect == EFFECT_STRIDE ? STRIDED
                                                    : 0));
}

static bool is_view(const struct analysis *a, const struct edge *edge, const struct visit *visit)
{
    return !edge->op && typed_target(a, edge->to) != NONE &&
           !(edge->kind == EDGE_RETURN && visit->flags & IN_CALLEE);
}

static void note_views(struct objects *o, uint32_t type)
{
    struct analysis *a = o->a;
    struct arena scratch = {0};
    struct map counted = {0};
    EACH (const struct visit, visit, a->visits)
        EACH_INDEX (index, a->out, visit->node) {
            const struct edge *edge = &a->edges.at[*index];
            if (!is_view(a, edge, visit))
                continue;
            o->types_seen[*index] += map_add(&scratch, &counted, *index);
            if (are_compatible(a, type, typed_target(a, edge->to)))
                map_add(a->arena, &a->explained, *index);
        }
    arena_free(&scratch);
}

static void block_shifted(struct analysis *a, uint32_t type, const struct visit *visit,
                          const struct place *place)
{
    if (!has_enough(a, type, "literal-offset"))
        block_layout(a, type,
                     cause_at(a, visit, place, "literal-offset",
                              "it is reached at a byte offset that does not come from offsetof"));
}

static void judge_view(struct objects *o, uint32_t type, const struct visit *visit, uint32_t index)
{
    struct analysis *a = o->a;
    const struct edge *edge = &a->edges.at[index];
    uint32_t seen = typed_target(a, edge->to);
    bool is_explained = map_has(&a->explained, index), is_stored = visit->flags & STORED;
    bool is_shared = is_stored && (is_explained || o->types_seen[index] > FEW_TYPES);
    /* What is taken out was never put in, so it is one of those that look like it. */
    bool looks_alike = !is_explained && record_in(a, seen) != NONE &&
                       (record_in(a, type) == NONE ? is_first_within(a, type, seen)
                                                   : common_fields(a, type, seen, false) > 1);
    enum doubt doubt = is_shared && !looks_alike   ? SHARED
                       : is_explained || is_shared ? ALTERNATIVE
                                                   : CERTAIN;
    if (are_compatible(a, type, seen) && !(visit->flags & SHIFTED)) {
        relate(a, type, seen, CERTAIN, visit, edge->place);
    } else if (visit->flags & SHIFTED ? !is_shared || type == seen
                                      : visit->flags & STRIDED && doubt == CERTAIN) {
        block_shifted(a, type, visit, edge->place);
        if (type_info(a, type)->kind != TYPE_POINTER)
            block_shifted(a, seen, visit, edge->place);
    } else {
        relate(a, type, seen, doubt, visit, edge->place);
    }
    if (record_in(a, type) != NONE && !is_shared &&
        type_info(a, seen)->size < type_info(a, type)->size)
        PUSH(a->arena, a->parts,
             (struct origin){.place = edge->place, .node = edge->to, .type = type, .field = NONE});
}

static void judge_edge(struct objects *o, uint32_t type, const struct visit *visit, uint32_t index)
{
    struct analysis *a = o->a;
    const struct edge *edge = &a->edges.at[index];
    if (is_view(a, edge, visit)) {
        judge_view(o, type, visit, index);
    } else if (leaves_allocator(a, edge) && (visit->flags & (SHIFTED | IN_CALLEE)) == SHIFTED) {
        block_shifted(a, type, visit, edge->place);
    } else if (edge->effect == EFFECT_PAST && edge->op && !(visit->flags & STORED)) {
        uint32_t amount = root_of(a, edge->is_amount ? edge->op->from : edge->op->amount);
        uint32_t skipped = a->vertices.at[amount].amount.record;
        if (skipped < MANY && skipped != record_in(a, type) &&
            record_info(a, skipped)->size < type_info(a, type)->size)
            block_shifted(a, type, visit, edge->place);
    }
}

static void judge_length(struct analysis *a, uint32_t type, const struct visit *visit,
                         const struct use *use)
{
    struct amount length = length_of(a, use);
    uint64_t size = type_info(a, type)->size;
    uint32_t measured = length.record < MANY ? a->record_types[length.record] : type;
    bool is_short = length.is_exact && length.value < size;
    /* offsets.c pins the fields that an offsetof names. */
    if (length.from & FROM_OFFSETOF && !(length.is_exact && length.from & FROM_LITERAL))
        return;
    if (length.from & FROM_SIZEOF && measured != type &&
        (!is_short || length.value == type_info(a, measured)->size)) {
        relate(a, type, measured, visit->flags & STORED ? SHARED : CERTAIN, visit, use->place);
    } else if (length.is_exact && (is_short || !(length.from & FROM_SIZEOF))) {
        struct cause cause =
            cause_at(a, visit, use->place, "span", "'%s' covers its first %llu bytes", use->name,
                     (unsigned long long)length.value);
        pin_bytes(a, type, length.value, cause);
        if (length.from & FROM_SIZEOF || !is_short)
            pin_size(a, type, PIN_SAME_SIZE, cause);
    } else if (!(length.from & FROM_SIZEOF) && !has_enough(a, type, "unknown-length")) {
        block_layout(a, type,
                     cause_at(a, visit, use->place, "unknown-length",
                              "'%s' gets it with a length that does not come from sizeof",
                              use->name));
    }
}

static void judge_block_use(struct objects *o, uint32_t type, const struct visit *visit,
                            uint32_t index)
{
    struct analysis *a = o->a;
    const struct use *use = &a->uses.at[index];
    if (use->kind != USE_FILL)
        PUSH(a->arena, o->copied, (struct copied){index, type, visit->flags});
    if (record_in(a, type) == NONE)
        return;
    PUSH(a->arena, a->block_uses, (struct copied){index, type, visit->flags});
    if (visit->flags & SHIFTED)
        block_shifted(a, type, visit, use->place);
    else
        judge_length(a, type, visit, use);
    if (use->kind == USE_EQUAL)
        pin_size(a, type, PIN_SAME_SIZE,
                 cause_at(a, visit, use->place, "raw-bytes", "'%s' would compare any new padding",
                          use->name));
}

static bool starts_with_bytes(const struct analysis *a, uint32_t type)
{
    const struct record *record =
        record_in(a, type) == NONE ? NULL : record_info(a, record_in(a, type));
    return record && record->field_count &&
           type_info(a, element_of(a, record->fields->type))->kind == TYPE_BYTE;
}

static void judge_string(struct analysis *a, uint32_t type, const struct visit *visit,
                         const struct use *use)
{
    if (starts_with_bytes(a, type))
        pin_prefix(a, record_in(a, type), 1,
                   cause_at(a, visit, use->place, "cast", "'%s' reads its first field as a string",
                            use->name));
}

static void judge_use(struct objects *o, uint32_t type, const struct visit *visit, uint32_t index)
{
    struct analysis *a = o->a;
    const struct use *use = &a->uses.at[index];
    if (use->is_lifted)
        return;
    if (use->kind == USE_COPY || use->kind == USE_EQUAL || use->kind == USE_FILL) {
        judge_block_use(o, type, visit, index);
    } else if (use->kind == USE_EXTERNAL) {
        while (pointee_of(a, type) != NONE)
            type = pointee_of(a, type);
        if (!has_enough(a, type, "unscanned-code"))
            expose(a, type,
                   cause_at(a, visit, use->place, "unscanned-code",
                            "its address is passed to '%s', which was not scanned",
                            *use->name ? use->name : "a function pointer"));
    } else if (use->kind == USE_STRING && record_in(a, type) != NONE) {
        judge_string(a, type, visit, use);
    } else if (use->kind == USE_RAW && !has_enough(a, type, "raw-bytes")) {
        expose(a, type,
               cause_at(a, visit, use->place, "raw-bytes", "its raw bytes are passed to '%s'",
                        use->name));
    } else if (use->kind == USE_BYTE && !has_enough(a, type, "byte-access")) {
        block_layout(a, type,
                     cause_at(a, visit, use->place, "byte-access", "its bytes are %s one by one",
                              use->writes ? "written" : "read"));
    }
}

static void judge_walk(struct objects *o, uint32_t type)
{
    struct analysis *a = o->a;
    EACH (const struct visit, visit, a->visits) {
        EACH_INDEX (index, a->out, visit->node)
            judge_edge(o, type, visit, *index);
        EACH_INDEX (index, a->uses_at, visit->node)
            judge_use(o, type, visit, *index);
    }
}

static int compare_origins(const void *x, const void *y)
{
    const struct origin *a = x, *b = y;
    return a->type != b->type ? COMPARE(a->type, b->type) : COMPARE(a->node, b->node);
}

static void walk_each_type(struct objects *o, void (*judge)(struct objects *, uint32_t type))
{
    const origins *all = &o->a->objects;
    for (size_t first = 0, end = 0; first < all->len; first = end) {
        while (end < all->len && all->at[end].type == all->at[first].type)
            end++;
        struct object_label label = {record_in(o->a, all->at[first].type),
                                     starts_with_bytes(o->a, all->at[first].type)};
        walk_from(o->a, all->at + first, end - first, pass_object, &label);
        judge(o, all->at[first].type);
    }
}

copies judge_objects(struct analysis *a)
{
    EACH (const struct edge, edge, a->edges) {
        uint32_t type = typed_target(a, edge->from);
        if (type == NONE || edge->op || !is_opaque_node(a, edge->to) ||
            type_info(a, type)->kind == TYPE_FUNCTION)
            continue;
        unsigned flags = a->vertices.at[edge->to].is_storage ? STORED : 0;
        PUSH(a->arena, a->objects,
             (struct origin){.place = edge->place, .node = edge->to, .flags = flags, .type = type});
    }
    SORT(a->objects, compare_origins);
    struct objects o = {.a = a, .types_seen = NEW(a->arena, uint32_t, a->edges.len)};
    walk_each_type(&o, note_views);
    walk_each_type(&o, judge_walk);
    return o.copied;
}
