/* A compiler's command line, sorted into what the wrapper needs to know. */
#ifndef INSTRUMENT_INVOCATION_H
#define INSTRUMENT_INVOCATION_H

#include "model/command.h"
#include "model/geometry.h"

enum goal {
    GOAL_LINK,
    GOAL_OBJECT,
    GOAL_ASSEMBLY,
    GOAL_OTHER /* no code is made: -E, --version and the like */
};

enum role {
    ROLE_FLAG,
    ROLE_PREPROCESSOR, /* a flag that means nothing once the source is parsed */
    ROLE_LINKER,
    ROLE_CONTROL, /* -c, -S, -o and -x, which each step sets for itself */
    ROLE_C_SOURCE,
    ROLE_OTHER_SOURCE,
    ROLE_LINK_INPUT
};

struct argument {
    const char *word;
    const char *value; /* the next word, if the flag takes that; for an input, the -x language */
    enum role role;
};

struct invocation {
    struct arena *arena;
    strings words; /* as given, with response files expanded */
    VEC(struct argument) arguments;
    enum goal goal;
    const char *output; /* NULL without -o */
    size_t source_count;
    struct geometry scratchpad; /* of size 0 without --scratchpad */
    bool reads_stdin, has_debug_info, is_freestanding;
    bool writes_dependencies, names_dependency_file, names_dependency_target;
};

bool invocation_parse(struct arena *arena, const strings *words, struct invocation *parsed);

static inline bool is_source(const struct argument *argument)
{
    return argument->role == ROLE_C_SOURCE || argument->role == ROLE_OTHER_SOURCE;
}

/* Appends the argument's words; an input comes with its language. */
void argument_add(struct arena *arena, strings *words, const struct argument *argument);

/* The file that -c or -S makes of the source. */
const char *invocation_output(const struct invocation *invocation, const struct argument *source);

/* Flags that make a step with another output write the dependency file that the user expects. */
strings invocation_dependency_flags(const struct invocation *invocation,
                                    const struct argument *source);

/* The command that would compile this source alone, with the user's own flags. */
struct compile_command invocation_command(const struct invocation *invocation,
                                          const struct argument *source);

#endif
