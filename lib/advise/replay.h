/* Runs the sample through a machine's caches and TLB. */
#ifndef ADVISE_REPLAY_H
#define ADVISE_REPLAY_H

#include "advise/sample.h"
#include "model/machine.h"
#include "model/plan.h"

/* Scaled up to the whole runs. */
struct misses {
    double levels[MAX_CACHE_LEVELS];
    double tlb;
};

/* The misses of the whole program under the plan, or as it is if `plan` is NULL. Unless NULL,
 * by_record[r] is increased by those of accesses to the record r. */
struct misses replay(const struct sample *sample, const struct machine *machine,
                     const struct plan *plan, struct misses *by_record);

/* The cycles lost in the caches, and those together with the TLB's. */
double misses_cache_cost(const struct misses *misses, const struct machine *machine);
double misses_cost(const struct misses *misses, const struct machine *machine);

#endif
