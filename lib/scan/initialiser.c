/* libclang shows an initialiser list as it is written, so C's walk over the "current object"
 * (C11 6.7.9) is done here: through designators, omitted braces, unions and unnamed bit-fields. */
#include "scan/scanner.h"

/* The hash of the empty path. */
enum { OUTERMOST = 1 };

struct level {
    uint32_t type; /* an aggregate */
    uint64_t index;
};

/* The way from the list's object down to the member that is next in turn. */
struct position {
    struct scanner *s;
    VEC(struct level) levels;
};

static void initialise_at(struct scanner *s, uint32_t node, uint32_t type, const struct tree *value,
                          uint64_t path);

static const struct record *record_in(const struct scanner *s, uint32_t type)
{
    const struct type *t = type_at(s, type);
    return t->kind == TYPE_RECORD ? &s->program->records.at[t->record] : NULL;
}

static bool is_aggregate(const struct scanner *s, uint32_t type)
{
    return type_at(s, type)->kind == TYPE_RECORD || type_at(s, type)->kind == TYPE_ARRAY;
}

static uint32_t member_type(const struct scanner *s, struct level level)
{
    const struct record *record = record_in(s, level.type);
    return record ? record->fields[level.index].type : type_at(s, level.type)->target;
}

/* Moves to a member that takes a value; false if the aggregate has no more. */
static bool settle(const struct scanner *s, struct level *level)
{
    const struct record *record = record_in(s, level->type);
    if (!record) {
        const struct type *array = type_at(s, level->type);
        return !array->size || level->index * type_at(s, array->target)->size < array->size;
    }
    while (level->index < record->field_count && record->fields[level->index].is_bitfield &&
           !*record->fields[level->index].name)
        level->index++;
    return level->index < record->field_count;
}

static bool enter(struct position *at, uint32_t type)
{
    struct level level = {type, 0};
    bool has_member = is_aggregate(at->s, type) && settle(at->s, &level);
    if (has_member)
        PUSH(&at->s->trees, at->levels, level);
    return has_member;
}

static void advance(struct position *at)
{
    for (; at->levels.len; at->levels.len--) {
        struct level *level = &LAST(at->levels);
        const struct record *record = record_in(at->s, level->type);
        level->index++;
        if (!(record && record->is_union) && settle(at->s, level))
            return;
    }
}

/* A designator may leave out the anonymous members on the way to its field. */
static bool enter_member(struct position *at, uint32_t type, struct member member)
{
    const struct record *record = record_in(at->s, type);
    for (uint32_t i = 0; record && i < record->field_count; i++) {
        bool found = type_at(at->s, type)->record == member.record && i == member.field;
        if (!found && !record->fields[i].is_anonymous)
            continue;
        PUSH(&at->s->trees, at->levels, (struct level){type, i});
        if (found || enter_member(at, record->fields[i].type, member))
            return true;
        at->levels.len--;
    }
    return false;
}

/* `[1 ... 3]` has the same children as `[1][3]`. */
static bool ends_range(struct scanner *s, const struct position *at, const struct tree *index)
{
    if (record_in(s, LAST(at->levels).type))
        return false;
    if (type_at(s, member_type(s, LAST(at->levels)))->kind != TYPE_ARRAY)
        return true;
    CXFile file;
    unsigned offset;
    CXSourceLocation start = clang_getRangeStart(clang_getCursorExtent(index->cursor));
    clang_getFileLocation(start, &file, NULL, NULL, &offset);
    const char *bytes = file_of(s, file)->bytes;
    while (offset && strchr(" \t\r\n", bytes[offset - 1]))
        offset--;
    return offset && bytes[offset - 1] == '.';
}

static bool is_designated(const struct scanner *s, const struct tree *item)
{
    return item->kind == CXCursor_UnexposedExpr && kind_of(s, item) == TYPE_VOID &&
           item->children.len >= 2;
}

static void follow_designators(struct position *at, uint32_t type, const struct tree *item)
{
    struct scanner *s = at->s;
    at->levels.len = 0;
    for (const struct tree *step = item->children.at; step < &LAST(item->children); step++) {
        uint32_t current = at->levels.len ? member_type(s, LAST(at->levels)) : type;
        int64_t index = 0;
        if (step->kind == CXCursor_MemberRef) {
            struct member member = member_of(s, clang_getCursorReferenced(step->cursor));
            enter_member(at, current, member);
            continue;
        }
        /* An index says where a value goes, and is no part of it. */
        uint64_t shape = s->shape;
        use_as_number(s, step);
        s->shape = shape;
        constant_value(step, &index);
        if (at->levels.len && ends_range(s, at, step))
            LAST(at->levels).index = (uint64_t)index;
        else if (type_at(s, current)->kind == TYPE_ARRAY)
            PUSH(&s->trees, at->levels, (struct level){current, (uint64_t)index});
    }
}

static bool fills_whole(const struct scanner *s, uint32_t type, const struct tree *value)
{
    if (value->kind == CXCursor_InitListExpr || value->type == type)
        return true;
    const struct type *t = type_at(s, type);
    return t->kind == TYPE_ARRAY && bare(value)->kind == CXCursor_StringLiteral &&
           (type_at(s, t->target)->kind == TYPE_BYTE ||
            type_at(s, t->target)->kind == TYPE_INTEGER);
}

/* Gives the value to the member at the position. The path is hashed by name, not by number. */
static void initialise_member(struct position *at, uint32_t node, const struct tree *value,
                              uint64_t path)
{
    struct scanner *s = at->s;
    EACH (const struct level, level, at->levels) {
        const struct record *record = record_in(s, level->type);
        if (!record) {
            path = hash_mix(path, level->index);
            continue;
        }
        const struct field *field = &record->fields[level->index];
        path = field->is_anonymous ? path : hash_string(path, field->name);
        node =
            field_node(s, (struct member){type_at(s, level->type)->record, (uint32_t)level->index});
    }
    initialise_at(s, node, member_type(s, LAST(at->levels)), value, path);
}

static struct init_item describe_item(const struct position *at, const struct tree *item,
                                      const struct tree *value)
{
    struct scanner *s = at->s;
    struct init_item described = {
        .first_step = (uint32_t)s->program->init_steps.len,
        .step_count = (uint32_t)at->levels.len,
        .written = written_at(s, clang_getRangeStart(clang_getCursorExtent(item->cursor))),
        .is_zero = is_constant_equal(value, 0),
        .is_list = value->kind == CXCursor_InitListExpr};
    EACH (const struct level, level, at->levels) {
        struct init_step step = {type_at(s, level->type)->record, (uint32_t)level->index};
        PUSH(s->arena, s->program->init_steps, step);
    }
    return described;
}

static void add_list(struct scanner *s, const struct tree *tree, uint32_t type,
                     const struct init_item *items, uint32_t count)
{
    CXSourceLocation brace = clang_getCursorLocation(tree->cursor);
    struct init_list list = {.place = place_at(s, brace),
                             .brace = spelling_at(s, brace),
                             .type = type,
                             .first_item = (uint32_t)s->program->init_items.len,
                             .item_count = count,
                             .in_macro = is_in_macro_body(brace),
                             .is_c89 = s->is_c89};
    for (uint32_t i = 0; i < count; i++)
        PUSH(s->arena, s->program->init_items, items[i]);
    PUSH(s->arena, s->program->init_lists, list);
}

static void initialise_list(struct scanner *s, uint32_t node, uint32_t type,
                            const struct tree *list, uint64_t path)
{
    /* Other lists matter only where a macro also serves a struct with the same text. */
    bool is_kept = program_record_of(s->program, type) != NONE ||
                   spelling_at(s, clang_getCursorLocation(list->cursor)).offset !=
                       expansion_offset(clang_getCursorLocation(list->cursor));
    struct init_item *items = NEW(&s->trees, struct init_item, is_kept ? list->children.len : 0);
    uint32_t count = 0;
    struct position at = {.s = s};
    enter(&at, type);
    EACH (const struct tree, item, list->children) {
        const struct tree *value = is_designated(s, item) ? &LAST(item->children) : item;
        if (value != item)
            follow_designators(&at, type, item);
        uint32_t designated_steps = value != item ? (uint32_t)at.levels.len : 0;
        if (!at.levels.len) {
            walk(s, value); /* one too many, or the braces are a scalar's */
            continue;
        }
        while (!fills_whole(s, member_type(s, LAST(at.levels)), value) &&
               enter(&at, member_type(s, LAST(at.levels))))
            continue;
        uint64_t effects = s->effects, stores = s->stores;
        uint32_t first_call = (uint32_t)s->program->calls.len;
        initialise_member(&at, node, value, path);
        if (is_kept) {
            items[count] = describe_item(&at, item, value);
            items[count].designated_steps = designated_steps;
            items[count].first_call = first_call;
            items[count].call_count = (uint32_t)s->program->calls.len - first_call;
            items[count].has_stores = s->stores != stores;
            items[count++].has_effects = s->effects != effects;
        }
        advance(&at);
    }
    if (is_kept) {
        add_list(s, list, type, items, count);
        LAST(s->program->init_lists).is_nested = path != OUTERMOST;
    }
}

static void initialise_at(struct scanner *s, uint32_t node, uint32_t type, const struct tree *value,
                          uint64_t path)
{
    if (value->kind == CXCursor_InitListExpr && is_aggregate(s, type)) {
        initialise_list(s, node, type, value, path);
        return;
    }
    if (value->kind == CXCursor_InitListExpr) {
        EACH (const struct tree, item, value->children)
            initialise_at(s, node, type, item, path);
        return;
    }
    if (node != NONE && type_at(s, s->program->nodes.at[node].type)->kind == TYPE_BYTE &&
        !is_constant_equal(value, 0))
        emit_once(s, value, OP_BYTE, node, ACCESS_WRITE);
    note_opaque_transfer(s, value, value->type);
    uint64_t outer_shape = s->shape;
    s->shape = 0;
    if (bare(value)->kind == CXCursor_StringLiteral)
        s->shape = hash_string(0, take_string(s, clang_getCursorSpelling(bare(value)->cursor)));
    assign_to(s, is_aggregate(s, type) ? NONE : node, value);
    /* A sum does not depend on the order of the values, and a zero is as good as none. */
    uint64_t digest = is_constant_equal(value, 0) ? 0 : hash_mix(path, s->shape);
    /* What the preprocessor makes up, such as __LINE__, may change with any edit. */
    if (digest && !spelling_at(s, clang_getCursorLocation(uncast(value)->cursor)).file)
        digest = path;
    s->program->units.at[0].init_digest += digest;
    s->shape = outer_shape + digest;
}

void initialise(struct scanner *s, uint32_t node, uint32_t type, const struct tree *value)
{
    if (value->kind == CXCursor_InitListExpr || type_at(s, type)->kind == TYPE_ARRAY)
        initialise_at(s, node, type, value, OUTERMOST);
    else
        assign_to(s, is_aggregate(s, type) ? NONE : node, value);
}
