/* The trace lacks the reads that strcmp and its family make, so a key that only they read would
 * look cold. This guesses those reads from the sources. */
#ifndef ADVISE_COMPARES_H
#define ADVISE_COMPARES_H

#include "model/profile.h"
#include "model/program.h"

/* By probe: a field of the probe's struct that is compared about as often as it runs, or NONE. */
uint32_t *compares_find(struct arena *arena, const struct program *program, const struct run *run);

#endif
