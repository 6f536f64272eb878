/* Structs and unions, read the first time that something mentions them. */
#include "scan/scanner.h"

static const char unnamed[] = "(unnamed)";

struct field_cursors {
    struct arena *arena;
    VEC(CXCursor) all;
};

static enum CXVisitorResult collect_field(CXCursor field, CXClientData data)
{
    struct field_cursors *fields = data;
    PUSH(fields->arena, fields->all, field);
    return CXVisit_Continue;
}

static CXType innermost_element(CXType type)
{
    type = clang_getCanonicalType(type);
    while (type.kind == CXType_ConstantArray || type.kind == CXType_IncompleteArray)
        type = clang_getArrayElementType(type);
    return type;
}

static bool is_qualified(CXType type, unsigned (*test)(CXType))
{
    return test(clang_getCanonicalType(type)) || test(innermost_element(type));
}

static const char *first_name(const struct record *record)
{
    for (uint32_t i = 0; i < record->field_count; i++)
        if (*record->fields[i].name)
            return record->fields[i].name;
    return "";
}

/* libclang spells an unnamed type with the path of its file. */
static const char *type_name_of(struct scanner *s, CXType type)
{
    const char *name = take_string(s, clang_getTypeSpelling(type));
    if (!strstr(name, "(unnamed") && !strstr(name, "(anonymous"))
        return name;
    if (strstr(name, "enum "))
        return "enum {...}";
    return strstr(name, "union ") ? "union {...}" : "struct {...}";
}

/* All but the type's index: finding that may need the struct that is being read. */
static struct field read_field(struct scanner *s, CXCursor cursor)
{
    CXType type = clang_getCursorType(cursor), element = innermost_element(type);
    CXSourceLocation location = clang_getCursorLocation(cursor);
    long long size = clang_Type_getSizeOf(type), align = clang_Type_getAlignOf(type);
    struct field field = {
        .name = take_string(s, clang_getCursorSpelling(cursor)),
        .type_name = type_name_of(s, type),
        .place = place_at(s, location),
        .offset_bits = (uint64_t)MAX(clang_Cursor_getOffsetOfField(cursor), 0),
        .size = (uint64_t)MAX(size, 0),
        .align = (uint32_t)MAX(align > 0 ? align : clang_Type_getAlignOf(element), 1),
        .start = expansion_offset(clang_getRangeStart(clang_getCursorExtent(cursor))),
        .name_start = expansion_offset(location),
        .is_bitfield = clang_Cursor_isBitField(cursor),
        .is_flexible = size < 0,
        .is_volatile = is_qualified(type, clang_isVolatileQualifiedType),
        .is_const = is_qualified(type, clang_isConstQualifiedType),
        .is_atomic = element.kind == CXType_Atomic};
    field.bit_width = field.is_bitfield ? (uint32_t)clang_getFieldDeclBitWidth(cursor) : 0;
    field.from_macro = spelling_at(s, location).offset != field.name_start;
    field.is_anonymous = element.kind == CXType_Record &&
                         clang_Cursor_isAnonymousRecordDecl(clang_getTypeDeclaration(element));
    return field;
}

static bool is_inside_function(CXCursor cursor)
{
    while (clang_isDeclaration(cursor.kind) && cursor.kind != CXCursor_FunctionDecl)
        cursor = clang_getCursorLexicalParent(cursor);
    return cursor.kind == CXCursor_FunctionDecl;
}

static struct record read_head(struct scanner *s, CXCursor definition)
{
    CXType type = clang_getCursorType(definition);
    CXSourceRange extent = clang_getCursorExtent(definition);
    struct record record = {.name = unnamed,
                            .tag = "",
                            .place = place_at(s, clang_getCursorLocation(definition)),
                            .size = (uint64_t)MAX(clang_Type_getSizeOf(type), 0),
                            .align = (uint32_t)MAX(clang_Type_getAlignOf(type), 1),
                            .start = expansion_offset(clang_getRangeStart(extent)),
                            .end = expansion_offset(clang_getRangeEnd(extent)),
                            .is_union = definition.kind == CXCursor_UnionDecl,
                            .is_anonymous = clang_Cursor_isAnonymousRecordDecl(definition),
                            .is_local = is_inside_function(definition)};
    record.from_macro = spelling_at(s, clang_getRangeStart(extent)).offset != record.start;
    if (!clang_Cursor_isAnonymous(definition)) {
        record.name = take_string(s, clang_getCursorSpelling(definition));
        /* With only a typedef name, the type is spelled without its keyword. */
        if (strchr(take_string(s, clang_getTypeSpelling(type)), ' '))
            record.tag = record.name;
    }
    return record;
}

static uint64_t key_of(struct scanner *s, const struct record *record, CXCursor definition)
{
    uint64_t key = hash_string(hash_string(record->start, record->name),
                               record->place.file ? record->place.file : "");
    struct spelling spelling = spelling_at(s, clang_getCursorLocation(definition));
    key = hash_mix(key, spelling.file ? spelling.offset : 0);
    key = hash_mix(hash_mix(key, record->size), record->align);
    for (uint32_t i = 0; i < record->field_count; i++) {
        const struct field *field = &record->fields[i];
        key = hash_string(key, field->is_anonymous ? "" : field->name);
        key = hash_mix(hash_mix(key, field->offset_bits), field->size + field->bit_width);
    }
    return key;
}

void name_if_unnamed(struct scanner *s, uint32_t type, const char *name)
{
    uint32_t record = program_record_of(s->program, type);
    if (record != NONE && s->program->records.at[record].name == unnamed)
        s->program->records.at[record].name = name;
}

static void add_field_types(struct scanner *s, uint32_t id, const CXCursor *cursors)
{
    struct record record = s->program->records.at[id];
    for (uint32_t i = 0; i < record.field_count; i++) {
        struct field *field = &record.fields[i];
        field->type = type_of(s, clang_getCursorType(cursors[i]));
        if (field->is_anonymous)
            field->name = first_name(&s->program->records.at[type_at(s, field->type)->record]);
        if (program_record_of(s->program, field->type) != NONE)
            name_if_unnamed(s, field->type,
                            arena_printf(s->arena, "%s.%s", record.name, field->name));
    }
}

uint32_t record_of(struct scanner *s, CXCursor definition)
{
    uint32_t id = map_get(&s->record_ids, identity(definition));
    if (id != NONE)
        return id;

    struct field_cursors cursors = {.arena = s->arena};
    clang_Type_visitFields(clang_getCursorType(definition), collect_field, &cursors);
    struct record record = read_head(s, definition);
    record.field_count = (uint32_t)cursors.all.len;
    record.fields = NEW(s->arena, struct field, record.field_count);
    for (uint32_t i = 0; i < record.field_count; i++) {
        record.fields[i] = read_field(s, cursors.all.at[i]);
        *map_slot(s->arena, &s->field_indexes, identity(cursors.all.at[i])) = i;
    }
    find_alignments(s, &record, definition, cursors.all.at);
    record.key = key_of(s, &record, definition);

    id = (uint32_t)s->program->records.len;
    *map_slot(s->arena, &s->record_ids, identity(definition)) = id;
    PUSH(s->arena, s->program->records, record);
    add_field_types(s, id, cursors.all.at);
    return id;
}

struct member member_of(struct scanner *s, CXCursor field)
{
    if (field.kind != CXCursor_FieldDecl)
        return (struct member){NONE, NONE};
    uint32_t record = record_of(s, clang_getCursorSemanticParent(field));
    return (struct member){record, map_get(&s->field_indexes, identity(field))};
}
