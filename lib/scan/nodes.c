/* Makes the nodes and ops of the flow graph. */
#include "scan/scanner.h"

uint32_t new_node(struct scanner *s, uint32_t type, enum node_kind kind, const char *name)
{
    type = program_element(s->program, type);
    PUSH(s->arena, s->program->nodes, (struct node){0, name, type, kind});
    return (uint32_t)s->program->nodes.len - 1;
}

uint32_t temporary(struct scanner *s, uint32_t type)
{
    return new_node(s, type, NODE_TEMPORARY, "");
}

uint64_t linkage_key(struct scanner *s, CXCursor declaration)
{
    uint64_t key = hash_string(0, take_string(s, clang_getCursorSpelling(declaration)));
    if (clang_getCursorLinkage(declaration) == CXLinkage_External)
        return key;
    CXCursor definition = clang_getCursorDefinition(declaration);
    if (clang_Cursor_isNull(definition))
        definition = clang_getCanonicalCursor(declaration);
    struct place place = place_at(s, clang_getCursorLocation(definition));
    return hash_string(hash_mix(key, place.line), place.file ? place.file : "");
}

void want_definition(struct scanner *s, CXCursor declaration)
{
    CXCursor definition = clang_getCursorDefinition(declaration);
    if (clang_Cursor_isNull(definition) || !map_add(s->arena, &s->walked, identity(definition)) ||
        is_in_project(s, definition))
        return;
    const char *file = place_at(s, clang_getCursorLocation(definition)).file;
    if (!file || !is_pool_header(file))
        PUSH(s->arena, s->wanted, definition);
}

uint32_t variable_node(struct scanner *s, CXCursor variable)
{
    uint64_t id = identity(clang_getCanonicalCursor(variable));
    uint32_t node = map_get(&s->node_ids, id);
    if (node != NONE)
        return node;

    bool is_global = clang_Cursor_hasVarDeclGlobalStorage(variable) == 1;
    enum node_kind kind = is_global ? NODE_GLOBAL : NODE_LOCAL;
    uint32_t type = type_of(s, clang_getCursorType(variable));
    if (variable.kind == CXCursor_ParmDecl) {
        kind = NODE_FORMAL;
        if (type_at(s, type)->kind == TYPE_ARRAY)
            type = pointer_to(s, type_at(s, type)->target);
        else if (type_at(s, type)->kind == TYPE_FUNCTION)
            type = pointer_to(s, type);
    }
    node = new_node(s, type, kind, take_string(s, clang_getCursorSpelling(variable)));
    if (clang_getCursorLinkage(variable) != CXLinkage_NoLinkage) {
        s->program->nodes.at[node].key = linkage_key(s, variable);
        want_definition(s, variable);
    }
    return *map_slot(s->arena, &s->node_ids, id) = node;
}

uint32_t field_node(struct scanner *s, struct member member)
{
    const struct record *record = &s->program->records.at[member.record];
    uint64_t key = hash_mix(record->key, member.field);
    uint32_t *node = map_slot(s->arena, &s->program->node_keys, key);
    if (*node == NONE) {
        const struct field *field = &record->fields[member.field];
        *node = new_node(s, field->type, NODE_FIELD, field->name);
        s->program->nodes.at[*node].key = key;
    }
    return *node;
}

uint32_t cell_node(struct scanner *s, const struct tree *at, uint32_t pointer)
{
    const struct type *type =
        pointer == NONE ? NULL : type_at(s, s->program->nodes.at[pointer].type);
    if (!type || type->kind != TYPE_POINTER ||
        !is_tracked(s, program_element(s->program, type->target)))
        return NONE;
    uint32_t *cell = map_slot(&s->trees, &s->memo, hash_mix(OP_CELL, pointer));
    if (*cell == NONE) {
        *cell = new_node(s, type->target, NODE_CELL, "");
        emit(s, at, OP_CELL, *cell, pointer);
    }
    return *cell;
}

struct op *emit(struct scanner *s, const struct tree *at, enum op_kind kind, uint32_t to,
                uint32_t from)
{
    struct op op = {place_of(s, at), 0, kind, to, from, NONE, NONE, NONE};
    PUSH(s->arena, s->program->ops, op);
    return &LAST(s->program->ops);
}

void emit_flow(struct scanner *s, const struct tree *at, uint32_t to, uint32_t from)
{
    if (to == NONE || from == NONE || to == from)
        return;
    uint32_t type = s->program->nodes.at[to].type;
    bool is_address = type_at(s, type)->kind == TYPE_POINTER;
    if (is_tracked(s, type) && !(s->unevaluated && is_address) &&
        map_add(&s->trees, &s->memo, hash_mix(hash_mix(OP_FLOW, to), from)))
        emit(s, at, OP_FLOW, to, from);
}

void emit_once(struct scanner *s, const struct tree *at, enum op_kind kind, uint32_t from,
               uint64_t value)
{
    if (from != NONE && map_add(&s->trees, &s->memo, hash_mix(hash_mix(kind, from), value)))
        emit(s, at, kind, NONE, from)->value = value;
}
