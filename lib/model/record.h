/* Types as the compiler laid them out. Indexes refer to the tables of one `struct program`. */
#ifndef MODEL_RECORD_H
#define MODEL_RECORD_H

#include "base/diag.h"
#include "base/vec.h"

enum { MAX_FIELDS = 4096 };

enum type_kind {
    TYPE_OTHER,
    TYPE_VOID,
    TYPE_BYTE, /* the three character types */
    TYPE_INTEGER,
    TYPE_FLOAT,
    TYPE_POINTER,
    TYPE_ARRAY,
    TYPE_RECORD,
    TYPE_INCOMPLETE, /* a struct or union known only by its tag */
    TYPE_FUNCTION
};

/* A type without its qualifiers, sign and typedef names. Equal types have equal indexes. */
struct type {
    uint64_t key; /* the same in every translation unit */
    uint64_t size;
    enum type_kind kind;
    uint32_t target; /* the pointee or element type */
    uint32_t record; /* for TYPE_RECORD */
    const char *tag; /* for TYPE_INCOMPLETE */
};

struct field {
    /* An anonymous member has its first field's name; an unnamed bit-field has "". */
    const char *name;
    const char *type_name; /* as declared */
    struct place place;
    uint64_t offset_bits;
    uint64_t size;  /* of the declared type, also for a bit-field; 0 for a flexible array */
    uint32_t align; /* in this struct: after attributes and packing */
    uint32_t bit_width;
    uint32_t bit_align; /* what an attribute asks of a bit-field's start, in bytes; or 0 */
    uint32_t type;
    /* Byte offsets in the struct's file: where the declaration starts, and the field's name. For
     * text that comes from a macro they are those of the macro's use. */
    uint32_t start, name_start;
    bool is_bitfield, is_anonymous, is_flexible;
    bool is_volatile, is_atomic, is_const;
    bool is_packed;  /* a bit-field may then lie across two units of its type */
    bool is_aligned; /* it asks for more alignment than its type has */
    bool from_macro; /* its name is not written in the struct's body */
};

/* One definition of a struct or union. */
struct record {
    /* Identifies the definition: its place and its layout. It changes when either does. */
    uint64_t key;
    /* The tag, else the first typedef name, else a name like "outer.member" or "(unnamed)". */
    const char *name;
    const char *tag; /* "" if it has none */
    struct place place;
    uint64_t size;
    uint32_t align;
    uint32_t start, end; /* bytes of the definition in its file */
    struct field *fields;
    uint32_t field_count;
    bool is_union, is_packed;
    bool is_anonymous; /* it is an anonymous member of another record */
    bool is_local;     /* defined inside a function */
    bool from_macro;   /* its braces are written in a macro's definition */
};

/* The first byte of a field, and the byte after its last. */
static inline uint64_t field_offset(const struct field *field)
{
    return field->offset_bits / 8;
}

static inline uint64_t field_end(const struct field *field)
{
    return field->is_bitfield ? (field->offset_bits + field->bit_width + 7) / 8
                              : field_offset(field) + field->size;
}

/* The index of the field with that name, or NONE. */
uint32_t record_field(const struct record *record, const char *name);

#endif
