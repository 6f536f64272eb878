/* Members of a union overlay each other. Where something tells which member is in use they are
 * taken as alternatives; where nothing does, one may be written and another read. */
#include "safety/analysis.h"

struct unions {
    struct analysis *a;
    bool *has_tag;   /* by record: some struct has it beside an integer */
    struct map used; /* by record and field */
};

static bool has_integer_field(const struct analysis *a, const struct record *record)
{
    for (uint32_t i = 0; i < record->field_count; i++) {
        const struct type *type = type_info(a, record->fields[i].type);
        if (type->kind == TYPE_INTEGER || type->kind == TYPE_BYTE ||
            (type->kind == TYPE_RECORD && !record_info(a, type->record)->is_union &&
             has_integer_field(a, record_info(a, type->record))))
            return true;
    }
    return false;
}

static bool *find_tags(struct analysis *a)
{
    bool *has_tag = NEW(a->arena, bool, a->program->records.len);
    EACH (const struct record, record, a->program->records)
        for (uint32_t i = 0; !record->is_union && i < record->field_count; i++) {
            uint32_t inner = record_in(a, record->fields[i].type);
            if (inner != NONE && record_info(a, inner)->is_union)
                has_tag[inner] |= has_integer_field(a, record);
        }
    return has_tag;
}

/* A pointer put in one member can come out of a void * or, without a tag, any opaque member. */
static void connect_members(struct analysis *a, const struct record *record, bool has_tag)
{
    for (uint32_t i = 0; i < record->field_count; i++) {
        uint32_t hub = map_get(&a->program->node_keys, hash_mix(record->key, i));
        if (hub == NONE || !is_opaque_node(a, hub) ||
            (has_tag && a->vertices.at[hub].type != a->void_pointer))
            continue;
        for (uint32_t k = 0; k < record->field_count; k++) {
            uint32_t node = map_get(&a->program->node_keys, hash_mix(record->key, k));
            if (node == NONE || typed_target(a, node) == NONE)
                continue;
            add_flow(a, &record->fields[k].place, node, hub);
            add_flow(a, &record->fields[k].place, hub, node);
        }
    }
}

void connect_unions(struct analysis *a)
{
    const bool *has_tag = find_tags(a);
    for (uint32_t i = 0; i < a->program->records.len; i++)
        if (record_info(a, i)->is_union)
            connect_members(a, record_info(a, i), has_tag[i]);
}

static uint64_t member_key(uint32_t record, uint32_t field)
{
    return (uint64_t)record << 32 | field;
}

static void find_used_members(struct unions *u)
{
    const struct program *program = u->a->program;
    EACH (const struct site, site, program->sites)
        if (site->access != ACCESS_NONE && program->records.at[site->record].is_union)
            map_add(u->a->arena, &u->used, member_key(site->record, site->field));
    EACH (const struct init_item, item, program->init_items)
        for (uint32_t i = 0; !item->is_zero && i < item->step_count; i++) {
            struct init_step step = program->init_steps.at[item->first_step + i];
            if (step.record != NONE && program->records.at[step.record].is_union)
                map_add(u->a->arena, &u->used, member_key(step.record, step.index));
        }
}

static void judge_pair(const struct unions *u, uint32_t index, const struct field *own,
                       const struct field *other)
{
    struct analysis *a = u->a;
    uint32_t type = element_of(a, own->type), other_type = element_of(a, other->type);
    if (type == other_type)
        return;
    struct cause cause =
        cause_at(a, NULL, &other->place, "union", "a union overlays it with '%s'", other->name);
    if (record_in(a, other_type) != NONE) {
        bool is_tagged = u->has_tag[index] || common_fields(a, type, other_type, true);
        relate(a, type, other_type, is_tagged ? ALTERNATIVE : CERTAIN, NULL, &other->place);
    } else if (other->size >= own->size && (type_info(a, other->type)->kind == TYPE_ARRAY ||
                                            type_info(a, other_type)->kind != TYPE_FLOAT)) {
        block_layout(a, type, cause);
    } else if (!u->has_tag[index] || type_info(a, other->type)->kind == TYPE_ARRAY ||
               is_first_within(a, other_type, type)) {
        pin_bytes(a, type, other->size ? other->size : own->size, cause);
    }
}

/* One may be stored and the other loaded, as a cast to a common header. */
static void judge_pointers(const struct unions *u, uint32_t index)
{
    struct analysis *a = u->a;
    const struct record *record = record_info(a, index);
    for (uint32_t i = 0; record->is_union && i < record->field_count; i++)
        for (uint32_t k = 0; k < i && map_has(&u->used, member_key(index, i)); k++) {
            uint32_t x = pointee_of(a, element_of(a, record->fields[i].type)),
                     y = pointee_of(a, element_of(a, record->fields[k].type));
            if (x != NONE && y != NONE && map_has(&u->used, member_key(index, k)) &&
                (!u->has_tag[index] || are_compatible(a, x, y)))
                relate(a, x, y, SHARED, NULL, &record->fields[i].place);
        }
}

void judge_unions(struct analysis *a)
{
    struct unions u = {.a = a, .has_tag = find_tags(a)};
    find_used_members(&u);
    for (uint32_t index = 0; index < a->program->records.len; index++) {
        const struct record *record = record_info(a, index);
        judge_pointers(&u, index);
        for (uint32_t i = 0; record->is_union && i < record->field_count; i++)
            for (uint32_t k = 0;
                 record_in(a, record->fields[i].type) != NONE && k < record->field_count; k++)
                if (k != i && map_has(&u.used, member_key(index, k)))
                    judge_pair(&u, index, &record->fields[i], &record->fields[k]);
    }
}
