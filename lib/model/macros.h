/* The project's macro definitions as text, whichever #if branch they are in. */
#ifndef MODEL_MACROS_H
#define MODEL_MACROS_H

#include "base/lexer.h"
#include "model/program.h"

struct macro {
    const char *file;
    struct token directive, name;
    const struct token *body; /* up to a TOKEN_END */
    strings parameters;       /* `...` is __VA_ARGS__ */
    bool takes_arguments, is_variadic;
    const struct macro *other; /* the next definition of the same name, or NULL */
};

struct macros {
    VEC(struct macro *) all;
    struct map by_name;
    strings files; /* the scanned files that lie in the project */
};

/* Read when first asked for. */
const struct macros *program_macros(struct program *program);

/* The first of the name's definitions, or NULL. */
const struct macro *macro_named(const struct macros *macros, struct token name);
/* The definition that holds this byte, or NULL. */
const struct macro *macro_at(const struct macros *macros, struct spelling at);

/* The number of the parameter that the token names, or NONE. */
uint32_t macro_parameter(const struct macro *macro, struct token token);
/* Whether the body uses the argument with this number. */
bool macro_uses(const struct macro *macro, uint32_t argument);

/* Whether the token names the parameter that takes this argument. */
static inline bool macro_takes(const struct macro *macro, struct token token, uint32_t argument)
{
    uint32_t parameter = macro_parameter(macro, token);
    return parameter == argument ||
           (macro->is_variadic && parameter + 1 == macro->parameters.len && argument > parameter);
}

/* The comma or bracket after the argument that starts at `token`. */
const struct token *argument_end(const struct token *token);

static inline uint64_t token_key(struct token token)
{
    return hash_bytes(0, token.text, token.end - token.start);
}

#endif
