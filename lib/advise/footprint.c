#include "advise/footprint.h"

#include <math.h>

/* A sighting holds the last burst to use the block, above a count of bursts that stops at 3. */
enum { COUNT_BITS = 2, MAX_COUNT = (1 << COUNT_BITS) - 1 };

void footprint_note(struct arena *arena, struct footprint *footprint, uint64_t block)
{
    uint32_t *sighting = map_slot(arena, &footprint->sightings, block);
    if (*sighting >> COUNT_BITS == footprint->bursts)
        return;
    uint32_t count = *sighting == NONE ? 0 : *sighting & MAX_COUNT;
    footprint->seen_once += (count == 0) - (count == 1);
    footprint->seen_twice += (count == 1) - (count == 2);
    *sighting = footprint->bursts << COUNT_BITS | MIN(count + 1, MAX_COUNT);
}

/* Chao's estimate of the species in a habitat. It goes by the rare ones alone, so the few blocks
 * that every burst uses, like the top of a tree, do not mislead it. */
double footprint_blocks(const struct footprint *footprint)
{
    double bursts = footprint->bursts, once = footprint->seen_once;
    if (bursts < 2)
        return INFINITY;
    double unseen = (bursts - 1) / bursts * once * (once - 1) / (2 * (footprint->seen_twice + 1));
    return (double)footprint->sightings.len + unseen;
}
