/* Plans to new source text. */
#ifndef REWRITE_REWRITE_H
#define REWRITE_REWRITE_H

#include "model/verdict.h"

struct changed_file {
    const char *path;
    const struct text *before; /* NULL for a new file */
    struct text after;
};

/* Why a plan cannot be carried out. */
struct refusal {
    uint32_t record; /* NONE if no single plan can be blamed */
    struct place place;
    const char *reason;
    const char *unit; /* the source file whose parse showed it, or NULL */
};

struct rewrite {
    VEC(struct changed_file) files; /* by path */
    VEC(struct refusal) refusals;   /* if there is one, the files must not be used */
};

/* Works out the new text in memory. Whether the plans are safe is for the caller to know. */
struct rewrite rewrite_plans(struct arena *arena, struct program *program, const plans *plans,
                             const struct verdict *verdicts);

/* Parses the new text, and adds a refusal unless it compiles, has the planned layouts and gives
 * every member its old initial value. False if the parser could not be run. Unless it is NULL,
 * only the file `unit` is parsed, and no layout is checked. */
bool rewrite_verify(struct program *program, const plans *plans, struct rewrite *rewrite,
                    unsigned jobs, const char *unit);

#endif
