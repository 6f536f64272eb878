/* Replays the runs' heap accesses through the software cache of lib/runtime/scratchpad. */
#ifndef ADVISE_HEAPS_SCRATCHPAD_H
#define ADVISE_HEAPS_SCRATCHPAD_H

#include "model/geometry.h"
#include "model/profile.h"

/* Each geometry of that size that is worth a try, the best first; none if no access is to the heap.
 */
geometry_scores scratchpad_rank(struct arena *arena, const struct profile *profile, uint32_t size);

#endif
