#include "scan/scanner.h"

enum { POINTER_SIZE = sizeof(void *) };

static uint32_t intern_type(struct scanner *s, struct type type, uint64_t detail)
{
    type.key = hash_mix(hash_mix(type.kind, type.kind == TYPE_POINTER ? 0 : type.size), detail);
    uint32_t *id = map_slot(s->arena, &s->program->type_keys, type.key);
    if (*id == NONE) {
        *id = (uint32_t)s->program->types.len;
        PUSH(s->arena, s->program->types, type);
    }
    return *id;
}

uint32_t basic_type(struct scanner *s, enum type_kind kind, uint64_t size)
{
    return intern_type(s, (struct type){0, size, kind, NONE, NONE, NULL}, 0);
}

static uint32_t derived_type(struct scanner *s, enum type_kind kind, uint64_t size, uint32_t target)
{
    return intern_type(s, (struct type){0, size, kind, target, NONE, NULL},
                       type_at(s, target)->key);
}

uint32_t pointer_to(struct scanner *s, uint32_t target)
{
    return derived_type(s, TYPE_POINTER, POINTER_SIZE, target);
}

uint32_t record_type(struct scanner *s, uint32_t record)
{
    const struct record *r = &s->program->records.at[record];
    return intern_type(s, (struct type){0, r->size, TYPE_RECORD, NONE, record, NULL}, r->key);
}

static uint64_t size_of(CXType type)
{
    long long size = clang_Type_getSizeOf(type);
    return size < 0 ? 0 : (uint64_t)size;
}

/* To the analysis a va_list is a pointer that yields the arguments, whatever the ABI makes it. */
static bool is_va_list(struct scanner *s, CXType type)
{
    if (type.kind == CXType_Pointer)
        type = clang_getPointeeType(type);
    else if (type.kind == CXType_ConstantArray)
        type = clang_getArrayElementType(type);
    return type.kind == CXType_Record &&
           starts_with(take_string(s, clang_getCursorSpelling(clang_getTypeDeclaration(type))),
                       "__va_list");
}

static uint32_t convert_record(struct scanner *s, CXType type)
{
    CXCursor declaration = clang_getTypeDeclaration(type);
    CXCursor definition = clang_getCursorDefinition(declaration);
    if (!clang_Cursor_isNull(definition))
        return record_type(s, record_of(s, definition));
    const char *tag = take_string(s, clang_getCursorSpelling(declaration));
    return intern_type(s, (struct type){0, 0, TYPE_INCOMPLETE, NONE, NONE, tag},
                       hash_string(0, tag));
}

static uint32_t convert(struct scanner *s, CXType type)
{
    if (is_va_list(s, type))
        return pointer_to(s, basic_type(s, TYPE_VOID, 0));
    switch (type.kind) {
    case CXType_Void:
        return basic_type(s, TYPE_VOID, 0);
    case CXType_Char_U:
    case CXType_Char_S:
    case CXType_UChar:
    case CXType_SChar:
        return basic_type(s, TYPE_BYTE, 1);
    case CXType_Pointer:
        return pointer_to(s, type_of(s, clang_getPointeeType(type)));
    case CXType_ConstantArray:
        return derived_type(s, TYPE_ARRAY, size_of(type),
                            type_of(s, clang_getArrayElementType(type)));
    case CXType_IncompleteArray:
    case CXType_VariableArray:
        return derived_type(s, TYPE_ARRAY, 0, type_of(s, clang_getArrayElementType(type)));
    case CXType_Record:
        return convert_record(s, type);
    case CXType_Atomic:
        return type_of(s, clang_Type_getValueType(type));
    case CXType_FunctionProto:
    case CXType_FunctionNoProto:
        return basic_type(s, TYPE_FUNCTION, 0);
    case CXType_Float:
    case CXType_Double:
    case CXType_LongDouble:
        return basic_type(s, TYPE_FLOAT, size_of(type));
    case CXType_Vector:
    case CXType_ExtVector:
    case CXType_Complex:
        return basic_type(s, TYPE_OTHER, size_of(type));
    default:
        if (type.kind == CXType_Enum || (type.kind >= CXType_Bool && type.kind <= CXType_Int128))
            return basic_type(s, TYPE_INTEGER, size_of(type));
        return basic_type(s, TYPE_OTHER, 0);
    }
}

uint32_t type_of(struct scanner *s, CXType type)
{
    uint64_t key = (uintptr_t)type.data[0];
    uint32_t id = map_get(&s->type_ids, key);
    if (id == NONE) {
        id = convert(s, clang_getCanonicalType(type));
        *map_slot(s->arena, &s->type_ids, key) = id;
    }
    return id;
}

bool is_tracked(const struct scanner *s, uint32_t type)
{
    const struct type *t = type_at(s, type);
    return t->kind == TYPE_POINTER || (t->kind == TYPE_INTEGER && t->size > 1);
}
