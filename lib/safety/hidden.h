/* Text that the compiler never saw: inactive #if branches, and files that were not scanned. It has
 * no types, so its tokens are searched for the uses that a change would break. */
#ifndef SAFETY_HIDDEN_H
#define SAFETY_HIDDEN_H

#include "base/lexer.h"
#include "safety/analysis.h"

/* What the scanned code says that names mean. */
struct names {
    struct map tags, typedefs; /* by name: the first of a list */
    struct map variables; /* by file and name, or name alone for a global: the last of a list */
    uint32_t *earlier_variable; /* by variable */
    struct map list_macros;     /* by name: the type that the macro's braces initialise */
    struct map functions;       /* by name */
    struct map active_lines;    /* by file and line */
    bool *reaches_bytes;        /* by vertex */
};

struct hidden {
    struct analysis *a;
    const struct names *names;
    struct arena *arena; /* for this text alone */
    const char *file;
    const char *where;   /* for messages */
    struct map locals;   /* by name: what the text itself declares, as a packed `struct guess` */
    struct map own_tags; /* structs that the text defines for itself */
    uint32_t line, line_offset; /* a place that was looked up, to count on from */
};

/* What an expression is: `depth` pointers, or arrays, away from a `type`. */
struct guess {
    uint32_t type; /* a struct, BYTES for characters, or NONE */
    int depth;
};

#define BYTES MANY

static inline uint64_t token_key(struct token token)
{
    return hash_bytes(0, token.text, token.end - token.start);
}

void names_init(struct analysis *a, struct names *names);
struct place hidden_place(struct hidden *h, struct token token);
/* These move `*at` past what they read. */
struct guess guess_type_name(struct hidden *h, const struct token **at);
struct guess guess_expression(struct hidden *h, const struct token **at);
void declare_local(struct hidden *h, struct token name, struct guess guess);

/* Whether the items from `token` to the closing brace give any value by position. */
bool has_positional_values(const struct token *token, int array_depth);
void judge_hidden_tokens(struct hidden *h, const struct token *token);

#endif
