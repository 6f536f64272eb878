/* Estimates how many lines or pages a whole run uses, from those that its bursts use. */
#ifndef ADVISE_FOOTPRINT_H
#define ADVISE_FOOTPRINT_H

#include "base/map.h"

/* Zero-initialise it to start. */
struct footprint {
    struct map sightings;
    uint32_t bursts;
    double seen_once, seen_twice; /* blocks, by the number of bursts that used them */
};

static inline void footprint_begin_burst(struct footprint *footprint)
{
    footprint->bursts++;
}

void footprint_note(struct arena *arena, struct footprint *footprint, uint64_t block);

double footprint_blocks(const struct footprint *footprint);

#endif
