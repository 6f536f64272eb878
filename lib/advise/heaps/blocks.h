/* Finds the block of malloc that an access lies in. */
#ifndef ADVISE_HEAPS_BLOCKS_H
#define ADVISE_HEAPS_BLOCKS_H

#include "base/map.h"
#include "model/profile.h"

struct blocks {
    const struct run *run;
    VEC(const struct allocation *) small; /* by process, address and age */
    struct map regions; /* by process and 64 KB of addresses: an index of `lists` */
    VEC(indexes) lists; /* the large ones there, oldest first */
};

struct blocks blocks_index(struct arena *arena, const struct run *run);

/* Of those that were ever at the address, the last to be made before the burst ended; or NULL. */
const struct allocation *blocks_find(const struct blocks *blocks, const struct burst *burst,
                                     uint64_t address);

#endif
