/* libclang gives the alignment of a field's type, but not what attributes and packing make of it.
 * That is worked out here from the attributes' text and the offsets that the compiler chose. */
#include "scan/scanner.h"

#include "base/lexer.h"
#include "model/layout.h"

/* What a bare `aligned` means on the 64-bit targets. */
enum { LARGEST_ALIGNMENT = 16 };

struct attributes {
    bool aligned, packed, pragma_pack;
};

static enum CXChildVisitResult note_attribute(CXCursor cursor, CXCursor parent, CXClientData data)
{
    (void)parent;
    struct attributes *found = data;
    found->aligned |= cursor.kind == CXCursor_AlignedAttr;
    found->packed |= cursor.kind == CXCursor_PackedAttr;
    /* `#pragma pack` leaves an attribute that is written nowhere. */
    found->pragma_pack |=
        cursor.kind == CXCursor_UnexposedAttr && !expansion_offset(clang_getCursorLocation(cursor));
    return CXChildVisit_Continue;
}

static struct attributes attributes_of(CXCursor cursor)
{
    struct attributes found = {0};
    if (clang_Cursor_hasAttrs(cursor))
        clang_visitChildren(cursor, note_attribute, &found);
    return found;
}

static enum CXChildVisitResult read_enumerator(CXCursor cursor, CXCursor parent, CXClientData data)
{
    (void)parent;
    if (cursor.kind != CXCursor_EnumConstantDecl)
        return CXChildVisit_Recurse;
    *(uint32_t *)data = (uint32_t)clang_getEnumConstantDeclValue(cursor);
    return CXChildVisit_Continue;
}

struct stand_ins {
    struct scanner *s;
    strings names;
    struct text source;
};

/* For a type or enumerator that is named, declares one with its size and alignment, or value. */
static enum CXChildVisitResult add_stand_in(CXCursor cursor, CXCursor parent, CXClientData data)
{
    (void)parent;
    struct stand_ins *all = data;
    bool is_tag = cursor.kind == CXCursor_StructDecl || cursor.kind == CXCursor_UnionDecl;
    bool is_typedef = cursor.kind == CXCursor_TypedefDecl;
    if (!is_tag && !is_typedef && cursor.kind != CXCursor_EnumConstantDecl)
        return cursor.kind == CXCursor_EnumDecl ? CXChildVisit_Recurse : CXChildVisit_Continue;
    const char *name = take_string(all->s, clang_getCursorSpelling(cursor));
    if (!strings_have(&all->names, name) || (is_tag && !clang_isCursorDefinition(cursor)))
        return CXChildVisit_Continue;
    CXType type = clang_getCursorType(cursor);
    long long size = clang_Type_getSizeOf(type), align = clang_Type_getAlignOf(type);
    if (is_tag)
        text_printf(&all->source, "%s %s { _Alignas(%lld) char bytes[%lld]; };",
                    cursor.kind == CXCursor_UnionDecl ? "union" : "struct", name, align, size);
    else if (is_typedef)
        text_printf(&all->source, "typedef char %s[%lld] __attribute__((aligned(%lld)));", name,
                    size, align);
    else
        text_printf(&all->source, "enum { %s = %lld };", name,
                    clang_getEnumConstantDeclValue(cursor));
    return CXChildVisit_Continue;
}

/* A file of its own, whose last enumerator has the value of the expression. */
static const char *source_for(struct scanner *s, const char *expression)
{
    struct stand_ins all = {.s = s, .source.arena = s->arena};
    tokens words = lex_all(s->arena, expression, 0, (uint32_t)strlen(expression));
    EACH (const struct token, word, words)
        if (word->kind == TOKEN_WORD)
            PUSH(s->arena, all.names, token_text(s->arena, *word));
    clang_visitChildren(clang_getTranslationUnitCursor(s->unit), add_stand_in, &all);
    text_printf(&all.source, "enum { cachefit_value = %s };", expression);
    return all.source.bytes;
}

/* The value of a constant expression, or 0 if it cannot be found. */
static uint32_t evaluate(struct scanner *s, const char *expression)
{
    const char *source = source_for(s, expression);
    struct CXUnsavedFile file = {"alignment.c", source, strlen(source)};
    CXTranslationUnit unit = clang_parseTranslationUnit(s->index, file.Filename, NULL, 0, &file, 1,
                                                        CXTranslationUnit_None);
    uint32_t value = 0;
    if (unit && !clang_getNumDiagnostics(unit))
        clang_visitChildren(clang_getTranslationUnitCursor(unit), read_enumerator, &value);
    clang_disposeTranslationUnit(unit);
    return value;
}

/* What the expression or type in the parentheses at `text` asks for, or 0. */
static uint32_t read_argument(struct scanner *s, const char *text)
{
    char *end;
    uint32_t value = (uint32_t)strtoul(text + 1, &end, 0);
    if (*end == ')')
        return value;
    int length = 1;
    for (int depth = 1; depth && text[length]; length++)
        depth += (text[length] == '(') - (text[length] == ')');
    value = evaluate(s, arena_printf(s->arena, "%.*s", length, text));
    return value ? value : evaluate(s, arena_printf(s->arena, "_Alignof%.*s", length, text));
}

/* The largest alignment that the attributes ask for, or 0 if one cannot be read. */
static uint32_t requested_alignment(struct scanner *s, CXCursor field)
{
    static const char *const keywords[] = {"_Alignas", "alignas", "((aligned"};
    const char *printed = take_string(s, clang_getCursorPrettyPrinted(field, NULL));
    uint32_t largest = 0;
    for (size_t i = 0; i < COUNT(keywords); i++)
        for (const char *at = strstr(printed, keywords[i]); at; at = strstr(at, keywords[i])) {
            at += strlen(keywords[i]);
            uint32_t value = *at == '(' ? read_argument(s, at) : LARGEST_ALIGNMENT;
            if (!value)
                return 0;
            largest = MAX(largest, value);
        }
    return largest;
}

/* The most that the field can have asked for, given where it is. */
static uint32_t implied_alignment(const struct record *record, const struct field *field)
{
    uint32_t align = record->align;
    while (align > 1 && field_offset(field) % align)
        align /= 2;
    return align;
}

static void cap_alignments(struct record *record, uint32_t cap)
{
    bool has_capped = false;
    for (uint32_t i = 0; i < record->field_count; i++) {
        struct field *field = &record->fields[i];
        /* An unnamed bit-field does not count towards its struct's alignment. */
        if (field->align > cap && (*field->name || !field->is_bitfield)) {
            field->align = cap;
            field->bit_align = field->bit_align > cap ? 0 : field->bit_align;
            has_capped = true;
        }
    }
    record->is_packed |= has_capped;
    for (uint32_t i = 0; i < record->field_count; i++)
        record->fields[i].is_packed |= has_capped;
}

void find_alignments(struct scanner *s, struct record *record, CXCursor definition,
                     const CXCursor *fields)
{
    struct attributes outer = attributes_of(definition);
    record->is_packed = outer.packed || outer.pragma_pack;
    for (uint32_t i = 0; i < record->field_count; i++) {
        struct field *field = &record->fields[i];
        struct attributes own = attributes_of(fields[i]);
        record->is_packed |= own.packed;
        field->is_packed = outer.packed || outer.pragma_pack || own.packed;
        if ((outer.packed || own.packed) && (!field->is_bitfield || field->bit_width))
            field->align = 1;
        if (own.aligned) {
            uint32_t align = requested_alignment(s, fields[i]);
            align = align ? align : implied_alignment(record, field);
            field->bit_align = field->is_bitfield ? align : 0;
            field->is_aligned = align > field->align;
            field->align = MAX(field->align, align);
        }
    }
    /* Packing shows as a struct less aligned than its fields, unless an attribute raised it. */
    cap_alignments(record, record->align);
    for (uint32_t cap = record->align / 2;
         outer.pragma_pack && cap && !layout_is_reproduced(record); cap /= 2)
        cap_alignments(record, cap);
}
