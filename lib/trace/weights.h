/* How much of the run each burst stands for. Bursts are few and not evenly spread, but the counts
 * cover the whole run, so the bursts are weighted to reproduce the counts as well as they can. */
#ifndef TRACE_WEIGHTS_H
#define TRACE_WEIGHTS_H

#include "base/vec.h"

/* How often a probe occurs in one burst. */
struct tally {
    uint32_t probe, events;
};
typedef VEC(struct tally) tallies;

/* `counts` is by probe. The weighted events add up to the sum of the counts. */
void fit_weights(const tallies *bursts, size_t burst_count, const double *counts,
                 size_t probe_count, double *weights);

#endif
