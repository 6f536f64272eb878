/* Text that the compiler never saw: inactive #if branches, and files that were not scanned. It has
 * no types, so its tokens are searched for the uses that a change would break. */
#ifndef SAFETY_HIDDEN_H
#define SAFETY_HIDDEN_H

#include "model/macros.h"
#include "safety/analysis.h"

struct named_field {
    uint32_t record, field, earlier;
};

/* What the scanned code says that names mean. */
struct names {
    struct map tags, typedefs; /* by name: the first of a list */
    struct map variables; /* by file and name, or name alone for a global: the last of a list */
    uint32_t *earlier_variable; /* by variable */
    struct map list_macros;     /* by name: the type that the macro's braces initialise */
    struct map functions;       /* by name */
    struct map active_lines;    /* by file and line */
    bool *reaches_bytes;        /* by vertex */
    const struct macros *macros;
    struct map spelled_sites; /* by file and offset */
    struct map users;         /* by file and record: the file defines it or uses its fields */
    struct map fields;        /* by name: the last of a list in `named_fields` */
    VEC(struct named_field) named_fields;
};

struct hidden {
    struct analysis *a;
    const struct names *names;
    struct arena *arena; /* for this text alone */
    const char *file;
    const char *where;   /* for messages */
    struct map locals;   /* by name: what the text itself declares, as a packed `struct guess` */
    struct map own_tags; /* structs that the text defines for itself */
    bool is_scanned;     /* the compiler read the file, so it can be rewritten */
    struct map *owners;  /* unless NULL, it gets the guessed struct for each member's offset */
    uint32_t line, line_offset; /* a place that was looked up, to count on from */
};

/* What an expression is: `depth` pointers, or arrays, away from a `type`. */
struct guess {
    uint32_t type; /* a struct, BYTES for characters, or NONE */
    int depth;
};

#define BYTES MANY

void names_init(struct analysis *a, struct names *names);
struct place hidden_place(struct hidden *h, struct token token);
/* These move `*at` past what they read. */
struct guess guess_type_name(struct hidden *h, const struct token **at);
struct guess guess_expression(struct hidden *h, const struct token **at);
/* The scanned variable that the name is likely to mean, or NULL. */
const struct variable *find_variable(struct hidden *h, struct token name);
/* False if another unit, or another inclusion, compiled the token's line after all. */
bool is_hidden(struct hidden *h, struct token token);
void declare_local(struct hidden *h, struct token name, struct guess guess);

/* Whether the items from `token` to the closing brace give any value by position. */
bool has_positional_values(const struct token *token, int array_depth);
void judge_hidden_tokens(struct hidden *h, const struct token *token);
/* The same for what a split or a pool would break; it needs the locals that the above finds. */
void judge_hidden_lives(struct hidden *h, const struct token *first);
/* Fields that the definitions of macros name where no compiled use shows whose they are. */
void judge_unused_macros(struct analysis *a, const struct names *names);
/* Calls in compiled text of macros that drop an argument, or that use its bytes elsewhere. */
void judge_macro_calls(struct analysis *a, const struct names *names);
bool reads_bytes(struct hidden *h, const struct token *call, uint32_t argument, uint32_t type);

#endif
