/* bbcache's order (Chilimbi's thesis, 6.2.4): start with the heaviest edge of the affinity graph,
 * then keep appending whatever adds the most configuration locality.
 *
 * An arrangement lists every bundle's index once, with the segments in their order. */
#ifndef ADVISE_GREEDY_H
#define ADVISE_GREEDY_H

#include "model/finding.h"

/* `heat` is by field, and zero for those that are unused and so may fill holes. */
uint32_t *greedy_arrange(struct arena *arena, const struct record *record, const bundles *all,
                         const struct usage *usage, const double *heat, uint32_t line_size);

/* The strictest alignment first, which leaves the fewest holes. */
uint32_t *packed_arrange(struct arena *arena, const struct record *record, const bundles *all);

/* The hottest first. */
uint32_t *frequency_arrange(struct arena *arena, const bundles *all, const double *heat);

/* Each group of rivals in turn, with a line's worth of the other fields behind it. */
uint32_t *spaced_arrange(struct arena *arena, const struct record *record, const bundles *all,
                         const struct sharing *sharing, uint32_t line_size);

/* Writes out the fields of the arranged bundles. */
void arrangement_order(const bundles *all, const uint32_t *arrangement, uint32_t *order);

#endif
