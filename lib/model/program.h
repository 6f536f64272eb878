/* Everything that the scanner learnt: of one translation unit, or of many linked together. */
#ifndef MODEL_PROGRAM_H
#define MODEL_PROGRAM_H

#include "base/map.h"
#include "model/command.h"
#include "model/flow.h"
#include "model/initialiser.h"
#include "model/record.h"
#include "model/site.h"
#include "model/value.h"

/* A file that a unit read. */
struct source {
    const char *path;
    uint64_t hash;
    uint32_t unit;
};

/* Text that the preprocessor skipped in one unit. */
struct skipped {
    struct range range;
    uint32_t unit;
};

struct alias {
    const char *name; /* of a typedef */
    uint32_t type;
};

struct variable {
    struct place place;
    struct spelling spelling; /* of its name */
    const char *name;
    uint32_t type;
    uint32_t node;
    uint32_t list; /* its initialiser, or NONE if that is not a list with a struct in it */
    bool is_global, is_static, is_parameter, is_definition;
    bool has_value, is_const, is_thread_local, in_function;
    bool can_be_skipped; /* a jump can enter its scope past the declaration */
};

struct parse_error {
    struct place place;
    const char *message;
    uint32_t unit;
};

struct unit {
    const char *file;
    uint64_t init_digest; /* changes if any initialiser gives any member another value */
};

/* The facts of one top-level declaration end at these lengths of the tables. Many units share the
 * declarations of a header, and the key lets them be linked once. */
struct chunk {
    uint64_t key;
    uint32_t sites, variables, ops, functions, calls, init_lists, transfers, neighbours;
};

struct program {
    struct arena *arena;
    const char *root;          /* the project's folder; nothing outside it is changed */
    compile_commands commands; /* by unit */
    strings foreign_files;     /* compiled, but not C */

    VEC(struct unit) units;
    VEC(struct source) sources;
    VEC(struct skipped) skipped;
    VEC(struct parse_error) errors;
    /* Of a single unit only. */
    VEC(struct chunk) chunks;
    VEC(struct source) lookups; /* paths where a header was looked for; see scan_lookup_hash */

    VEC(struct type) types;
    VEC(struct record) records;
    VEC(struct alias) aliases;
    VEC(struct site) sites;
    VEC(struct variable) variables;

    VEC(struct node) nodes;
    VEC(struct op) ops;
    VEC(struct function) functions;
    VEC(struct call) calls;
    VEC(struct operand) operands;
    VEC(struct transfer) transfers;
    VEC(struct neighbour) neighbours;

    VEC(struct init_list) init_lists;
    VEC(struct init_item) init_items;
    VEC(struct init_step) init_steps;

    /* Strings are interned: within a program, equal paths and names have equal addresses. */
    struct interner strings;
    struct map type_keys, record_keys, node_keys, seen;

    VEC(struct text *) texts; /* see model/source_text.h */
    struct map text_ids;
    const struct macros *macros; /* see model/macros.h */
};

/* The allocator that a patch adds to a project. It is not analysed as the project's own code. */
#define POOL_HEADER "cachefit_pool.h"
#define GROUPS_HEADER "cachefit_groups.h"

static inline bool is_pool_header(const char *path)
{
    return ends_with(path, "/" POOL_HEADER) || ends_with(path, "/" GROUPS_HEADER);
}

const char *program_intern(struct program *program, const char *string);

/* The struct that STRUCT on the command line names: a tag or typedef name, perhaps as FILE:NAME.
 * Reports a name that is unknown or ambiguous, and returns NONE. */
uint32_t program_find_struct(const struct program *program, const char *name);

/* Every record that the name can mean. */
indexes program_find_all(const struct program *program, const char *name);

/* The shortest text that program_find_struct takes for this struct. */
const char *program_struct_name(const struct program *program, uint32_t record);

/* Whether the record is a struct of the project's own that can be named. */
bool program_owns(const struct program *program, uint32_t record);

bool program_has_main(const struct program *program);

/* The type itself, or for an array the type of its innermost elements. */
uint32_t program_element(const struct program *program, uint32_t type);

/* The record that an object of the type is, or is an array of; otherwise NONE. */
uint32_t program_record_of(const struct program *program, uint32_t type);

/* Reads a list like "a,b" as an order of the struct's fields; the fields left out follow in their
 * present order. Reports an unknown or repeated name, and returns NULL. */
uint32_t *program_parse_order(const struct program *program, uint32_t record, const char *list);

#endif
