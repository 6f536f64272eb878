/* Allocation contexts, and what each does to the last-level cache. */
#ifndef MODEL_POLLUTION_H
#define MODEL_POLLUTION_H

#include "base/text.h"

/* As in lib/runtime/colour: the least block that can be placed, and one part in how many of the
 * cache it then gets. */
enum { LEAST_COLOURED = 1 << 16, RESTRICTION = 8 };

/* The blocks that one call stack allocated. Counts are scaled up to the whole runs. */
struct context {
    strings frames; /* "FILE:LINE", innermost first; for small blocks, just the call */
    uint64_t blocks, least_size, most_size;
    double requests; /* its accesses that miss the first level */
    double misses;   /* those that miss the last too */
    double harm;     /* for a polluter, the misses of normal data that are its doing */
    bool is_polluter, is_in_doubt;
};

struct pollution {
    VEC(struct context) contexts; /* polluters first, and then by their misses */
    /* Of all data but the polluters that can be placed; now, and with those restricted. */
    double open_misses, restricted_misses;
};

static inline bool can_restrict(const struct context *context)
{
    return context->is_polluter && context->least_size >= LEAST_COLOURED;
}

#endif
