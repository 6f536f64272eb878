/* libclang gives the alignment of a field's type, but not what attributes and packing make of it.
 * That is worked out here from the attributes' text and the offsets that the compiler chose. */
#include "scan/scanner.h"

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
    return CXChildVisit_Break;
}

/* The value of the parenthesised expression at `text`, or 0 if it needs the unit's own names. */
static uint32_t evaluate(struct scanner *s, const char *text)
{
    char *end;
    uint32_t value = (uint32_t)strtoul(text + 1, &end, 0);
    if (*end == ')')
        return value;
    int length = 1;
    for (int depth = 1; depth && text[length]; length++)
        depth += (text[length] == '(') - (text[length] == ')');

    const char *source = arena_printf(s->arena, "enum { value = %.*s };", length, text);
    struct CXUnsavedFile file = {"alignment.c", source, strlen(source)};
    CXTranslationUnit unit = clang_parseTranslationUnit(s->index, file.Filename, NULL, 0, &file, 1,
                                                        CXTranslationUnit_None);
    value = 0;
    if (unit && !clang_getNumDiagnostics(unit))
        clang_visitChildren(clang_getTranslationUnitCursor(unit), read_enumerator, &value);
    clang_disposeTranslationUnit(unit);
    return value;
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
            uint32_t value = *at == '(' ? evaluate(s, at) : LARGEST_ALIGNMENT;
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
    for (uint32_t i = 0; i < record->field_count; i++) {
        struct field *field = &record->fields[i];
        /* An unnamed bit-field does not count towards its struct's alignment. */
        bool is_padding = field->is_bitfield && !*field->name;
        if (field->align > cap && !(is_padding && (!record->is_packed || !field->bit_width))) {
            field->align = cap;
            record->is_packed = true;
        }
    }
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
        if ((outer.packed || own.packed) && (!field->is_bitfield || field->bit_width))
            field->align = 1;
        if (own.aligned) {
            uint32_t align = requested_alignment(s, fields[i]);
            align = align ? align : implied_alignment(record, field);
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
