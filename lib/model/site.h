#ifndef MODEL_SITE_H
#define MODEL_SITE_H

#include "base/diag.h"

enum access {
    ACCESS_NONE = 0, /* not evaluated, as under sizeof */
    ACCESS_READ = 1,
    ACCESS_WRITE = 2,
    ACCESS_READ_WRITE = ACCESS_READ | ACCESS_WRITE,
    ACCESS_ADDRESS = 4 /* only its address is taken, or an array decays */
};

/* Where a token is written: in a macro's definition or argument, if it comes from one. */
struct spelling {
    const char *file; /* NULL if it is written nowhere, like a pasted token */
    uint32_t offset;
};

/* One mention of a field in an expression. `p->a.b = 1` is two sites, both writes, and a field of
 * an anonymous member also has a site for that member. */
struct site {
    /* The field's name, or the use of the outermost macro that it comes from. That is also the
     * position that clang's debug information gives to the access. */
    struct place place;
    struct spelling name;
    const char *function; /* "" outside functions */
    uint32_t record, field;
    enum access access;
    uint32_t loop_depth;
};

#endif
