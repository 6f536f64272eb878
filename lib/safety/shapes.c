/* Questions about types. */
#include "safety/analysis.h"

static struct map records_by_tag(struct analysis *a)
{
    struct map by_tag = {0};
    for (uint32_t i = 0; i < a->program->records.len; i++) {
        uint32_t *record = map_slot(a->arena, &by_tag, (uintptr_t)record_info(a, i)->tag);
        *record = *record == NONE ? i : MANY;
    }
    return by_tag;
}

static uint32_t add_type(struct analysis *a, struct type type)
{
    PUSH(a->program->arena, a->program->types, type);
    return (uint32_t)a->program->types.len - 1;
}

/* The analysis names types that no unit may have had a use for. */
static void add_missing_types(struct analysis *a)
{
    struct program *p = a->program;
    a->record_types =
        memset(NEW(a->arena, uint32_t, p->records.len), 0xff, p->records.len * sizeof(uint32_t));
    for (uint32_t i = 0; i < p->types.len; i++)
        if (p->types.at[i].kind == TYPE_RECORD)
            a->record_types[p->types.at[i].record] = i;
    for (uint32_t i = 0; i < p->records.len; i++)
        if (a->record_types[i] == NONE)
            a->record_types[i] =
                add_type(a, (struct type){0, p->records.at[i].size, TYPE_RECORD, NONE, i, NULL});
    uint32_t nothing = add_type(a, (struct type){0, 0, TYPE_VOID, NONE, NONE, NULL});
    a->void_pointer =
        add_type(a, (struct type){0, sizeof(void *), TYPE_POINTER, nothing, NONE, NULL});
}

void shapes_init(struct analysis *a)
{
    add_missing_types(a);
    struct map by_tag = records_by_tag(a), by_shape = {0};
    a->canonical = NEW(a->arena, uint32_t, a->program->types.len);
    for (uint32_t i = 0; i < a->program->types.len; i++) {
        const struct type *type = type_info(a, i);
        a->canonical[i] = i;
        if (type->kind == TYPE_INCOMPLETE && map_get(&by_tag, (uintptr_t)type->tag) < MANY) {
            a->canonical[i] = a->record_types[map_get(&by_tag, (uintptr_t)type->tag)];
        } else if (type->kind == TYPE_POINTER || type->kind == TYPE_VOID) {
            uint32_t target = type->kind == TYPE_VOID ? MANY : element_of(a, type->target);
            uint32_t *first = map_slot(a->arena, &by_shape, target);
            a->canonical[i] = *first = MIN(*first, i);
        }
    }
    a->void_pointer = a->canonical[a->void_pointer];
}

uint32_t element_of(const struct analysis *a, uint32_t type)
{
    return a->canonical[program_element(a->program, type)];
}

uint32_t pointee_of(const struct analysis *a, uint32_t type)
{
    const struct type *t = type_info(a, type);
    return t->kind == TYPE_POINTER ? element_of(a, t->target) : NONE;
}

uint32_t record_in(const struct analysis *a, uint32_t type)
{
    return type == NONE ? NONE : type_info(a, element_of(a, type))->record;
}

bool is_opaque(const struct analysis *a, uint32_t type)
{
    const struct type *t = type_info(a, type);
    if (t->kind != TYPE_POINTER)
        return t->kind == TYPE_INTEGER && t->size >= sizeof(void *);
    enum type_kind kind = type_info(a, pointee_of(a, type))->kind;
    return kind == TYPE_VOID || kind == TYPE_BYTE || kind == TYPE_INCOMPLETE;
}

bool is_followed(const struct analysis *a, uint32_t type)
{
    const struct type *t = type_info(a, type);
    return t->kind == TYPE_POINTER || (t->kind == TYPE_INTEGER && t->size > 1);
}

const char *type_phrase(const struct analysis *a, uint32_t type)
{
    const struct type *t = type_info(a, element_of(a, type));
    if (t->kind == TYPE_RECORD)
        return arena_printf(a->arena, "'%s'", record_info(a, t->record)->name);
    if (t->kind == TYPE_POINTER)
        return "a pointer";
    return t->kind == TYPE_BYTE ? "bytes" : "a number";
}
