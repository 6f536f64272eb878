/* False sharing: the fields that threads would fight over if they were on one line. */
#ifndef ADVISE_SHARING_H
#define ADVISE_SHARING_H

#include "advise/visits.h"
#include "model/finding.h"

/* By record, without `crowded`. Conflicts lighter than `least_weight` are left out. */
struct sharing *sharing_collect(struct arena *arena, const struct sample *sample,
                                uint32_t line_size, double least_weight);

/* The chance that the conflict's fields share a line, if the object may start at any multiple of
 * its declared alignment. `offset_bits` is by field. */
double conflict_chance(const struct conflict *conflict, const struct record *record,
                       const struct visits *visits, const uint64_t *offset_bits,
                       uint32_t line_size);

#endif
