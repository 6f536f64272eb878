/* Finds the few ways to split a struct that deserve a replay. */
#ifndef ADVISE_SPLITS_H
#define ADVISE_SPLITS_H

#include "advise/search.h"

/* Each marks the cold fields. */
typedef VEC(bool *) cold_sets;

/* Distinct sets that keep every pin and leave a hot part smaller than the struct. */
cold_sets splits_find(struct arena *arena, const struct subject *subject);

/* The declared order, but with the hot fields sorted by alignment, to close their holes, and then
 * by heat. NULL if that breaks a pin. */
uint32_t *splits_tight_order(struct arena *arena, const struct subject *subject,
                             const bool *is_cold);

/* The thesis's test of whether enough is known about a struct to split it. */
bool splits_is_live(const struct usage *all, const struct program *program, uint32_t record);

#endif
