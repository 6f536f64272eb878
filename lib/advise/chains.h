/* Which node each node is reached from, and where allocating near that one would put it. */
#ifndef ADVISE_CHAINS_H
#define ADVISE_CHAINS_H

#include "advise/sample.h"
#include "model/life.h"

/* Reserved slots may bring a pool to this many times the memory that malloc would take. */
#define NEAR_MEMORY_LIMIT 1.2

struct link {
    uint32_t from, to; /* objects */
};

struct chains {
    VEC(struct link) links; /* in the order they were first followed; one at most to each node */
    uint32_t field;         /* that most of them go through, or NONE */
    size_t node_count;
};

/* `usage` tells links that last from those that the program keeps changing; it may be NULL. */
struct chains chains_find(struct arena *arena, const struct sample *sample, uint32_t record,
                          const struct life *life, const struct field_usage *usage);

/* By object: the slot that the new-block strategy gives each of the record's nodes. */
uint32_t *chains_place(struct arena *arena, const struct sample *sample, uint32_t record,
                       const struct chains *chains, uint64_t stride);

#endif
