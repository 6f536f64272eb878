/* The state of one unit's scan, and what the files of this folder offer each other.
 *
 * Each top-level declaration is copied into a `struct tree`, and then walked once. The walk of an
 * expression returns the node that holds its value, or NONE if it can hold neither an address nor
 * a size. */
#ifndef SCAN_SCANNER_H
#define SCAN_SCANNER_H

#include "model/program.h"

#include <clang-c/Index.h>

struct tree {
    CXCursor cursor;
    enum CXCursorKind kind;
    uint32_t type; /* of an expression or a type's name */
    VEC(struct tree) children;
    bool is_constant; /* an integer constant expression */
    bool has_layout;  /* it holds a sizeof or an offsetof */
};

struct file_info {
    const char *path;
    const char *bytes;
    size_t size;
    bool in_project;
};

struct scanner {
    struct program *program;
    struct arena *arena; /* the program's */
    struct arena trees;  /* emptied after each top-level declaration */
    CXIndex index;
    CXTranslationUnit unit;
    const char *directory;
    bool is_c89;
    strings include_folders;
    struct map looked_at;

    /* By the identity of libclang's object. */
    struct map file_ids, type_ids, record_ids, field_indexes, node_ids, walked;
    VEC(struct file_info) files;
    VEC(CXCursor) wanted; /* definitions from outside the project that its code refers to */

    /* About the declaration being walked. */
    struct function function;
    struct map memo;         /* ops that need not be written down twice */
    uint64_t shape;          /* a running hash of all that was met */
    uint64_t effects;        /* a running count of calls and assignments */
    uint64_t stores;         /* the same without the calls */
    uint32_t on_failure;     /* above 0 in code that runs only when something has failed */
    const struct tree *body; /* of the function, or NULL */
    uint32_t loop_depth;
    uint32_t unevaluated;
    uint32_t sized_type; /* a struct whose sizeof is among the arguments of the current call */
};

/* libclang has no wide hash of its objects, but compares them by this pointer. */
static inline uint64_t identity(CXCursor declaration)
{
    return (uintptr_t)declaration.data[0];
}

/* location.c */
const char *take_string(struct scanner *s, CXString string);
const struct file_info *file_of(struct scanner *s, CXFile file);
struct place place_at(struct scanner *s, CXSourceLocation location);
struct place place_of(struct scanner *s, const struct tree *tree);
struct spelling spelling_at(struct scanner *s, CXSourceLocation location);
struct spelling written_at(struct scanner *s, CXSourceLocation location);
uint32_t expansion_offset(CXSourceLocation location);
bool is_in_macro_body(CXSourceLocation location);
bool is_in_project(struct scanner *s, CXCursor cursor);
/* The source text from the location's token on; "" for a pasted token. */
const char *text_at(struct scanner *s, CXSourceLocation location);

/* lookups.c */
void note_include_folders(struct scanner *s, const strings *flags);
void note_lookups(struct scanner *s, CXCursor directive);

/* types.c */
uint32_t type_of(struct scanner *s, CXType type);
uint32_t pointer_to(struct scanner *s, uint32_t target);
uint32_t record_type(struct scanner *s, uint32_t record);
uint32_t basic_type(struct scanner *s, enum type_kind kind, uint64_t size);
/* Whether a value of the type can be an address or a size. */
bool is_tracked(const struct scanner *s, uint32_t type);

static inline const struct type *type_at(const struct scanner *s, uint32_t type)
{
    return &s->program->types.at[type];
}

static inline enum type_kind kind_of(const struct scanner *s, const struct tree *tree)
{
    return type_at(s, tree->type)->kind;
}

/* records.c */
struct member {
    uint32_t record, field; /* NONE if the struct has errors */
};

uint32_t record_of(struct scanner *s, CXCursor definition);
struct member member_of(struct scanner *s, CXCursor field);
void name_if_unnamed(struct scanner *s, uint32_t type, const char *name);

/* alignment.c */
void find_alignments(struct scanner *s, struct record *record, CXCursor definition,
                     const CXCursor *fields);

/* tree.c */
struct tree tree_build(struct scanner *s, CXCursor cursor);
/* The last child that is an expression, or NULL. */
const struct tree *operand_of(const struct tree *tree);
/* Without parentheses and implicit conversions; and without casts too. */
const struct tree *bare(const struct tree *tree);
const struct tree *uncast(const struct tree *tree);
bool is_offsetof(const struct tree *tree);
bool is_unary(const struct tree *tree, enum CXUnaryOperatorKind kind);
bool is_binary(const struct tree *tree, enum CXBinaryOperatorKind kind);
/* The name of the function that a call names, or "". */
const char *called_name(struct scanner *s, const struct tree *call);
bool constant_value(const struct tree *tree, int64_t *value);
bool is_constant_equal(const struct tree *tree, int64_t wanted);

/* nodes.c */
uint32_t new_node(struct scanner *s, uint32_t type, enum node_kind kind, const char *name);
uint32_t temporary(struct scanner *s, uint32_t type);
uint32_t variable_node(struct scanner *s, CXCursor variable);
uint32_t field_node(struct scanner *s, struct member member);
uint32_t cell_node(struct scanner *s, const struct tree *at, uint32_t pointer);
uint64_t linkage_key(struct scanner *s, CXCursor declaration);
void want_definition(struct scanner *s, CXCursor declaration);
/* Adds an op, for the caller to complete. */
struct op *emit(struct scanner *s, const struct tree *at, enum op_kind kind, uint32_t to,
                uint32_t from);
void emit_flow(struct scanner *s, const struct tree *at, uint32_t to, uint32_t from);
void emit_once(struct scanner *s, const struct tree *at, enum op_kind kind, uint32_t from,
               uint64_t value);

/* expression.c */
uint32_t value_of(struct scanner *s, const struct tree *tree);
void assign_to(struct scanner *s, uint32_t node, const struct tree *value);
void use_as_number(struct scanner *s, const struct tree *tree);
void use_as_condition(struct scanner *s, const struct tree *tree);
void walk_unevaluated(struct scanner *s, const struct tree *tree);

/* lvalue.c */
uint32_t cell_of(struct scanner *s, const struct tree *tree, enum access access);
uint32_t address_of(struct scanner *s, const struct tree *tree, enum access access);

/* operator.c */
uint32_t unary_value(struct scanner *s, const struct tree *tree);
uint32_t binary_value(struct scanner *s, const struct tree *tree);
/* `pointer` + `count`, or minus. */
uint32_t step_pointer(struct scanner *s, const struct tree *at, const struct tree *pointer,
                      const struct tree *count, bool backwards);

/* measure.c */
uint32_t sizeof_value(struct scanner *s, const struct tree *tree);
uint32_t offsetof_value(struct scanner *s, const struct tree *tree);
/* The type of the first struct whose sizeof is in the tree, or NONE. */
uint32_t sized_struct(struct scanner *s, const struct tree *tree);
void note_size_assertions(struct scanner *s, const struct tree *tree, bool is_equality);
/* Whether the lvalue is a member of a struct at address zero, as in an old-style offsetof. */
bool is_null_based(const struct tree *tree);

/* call.c */
uint32_t call_value(struct scanner *s, const struct tree *tree);
uint32_t atomic_value(struct scanner *s, const struct tree *tree);

/* The call that __attribute__((cleanup)) makes with a variable's address. */
void add_cleanup_call(struct scanner *s, const struct tree *variable, uint32_t node, uint32_t type);

/* initialiser.c */
void initialise(struct scanner *s, uint32_t node, uint32_t type, const struct tree *value);

/* effects.c */
void note_store(struct scanner *s, const struct tree *target, bool is_update);
void note_state(struct scanner *s);
/* The pointer that the condition tests, or NULL. `*is_null` is what it is if that holds. */
const struct tree *tested_pointer(const struct scanner *s, const struct tree *condition,
                                  bool *is_null);
/* Whether a branch of an `if` or `while`, or what follows an `if`, runs only on failure. */
bool is_failure_branch(struct scanner *s, const struct tree *statement, const struct tree *branch);
bool returns_on_success(const struct scanner *s, const struct tree *statement);

/* transfer.c */
/* Notes a copy of `from`, if that is a struct. `to` is NULL unless it is an assignment. */
void note_transfer(struct scanner *s, enum transfer_kind kind, const struct tree *to,
                   const struct tree *from);
void note_opaque_transfer(struct scanner *s, const struct tree *at, uint32_t type);
/* Whether a goto or a switch can get past the declaration into its scope. */
bool can_skip(const struct tree *body, const struct tree *variable);

/* neighbours.c */
void find_neighbours(struct scanner *s, const struct tree *function);

/* statement.c */
void walk(struct scanner *s, const struct tree *tree);
void walk_top_level(struct scanner *s, CXCursor cursor);

#endif
