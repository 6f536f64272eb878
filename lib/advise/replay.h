/* Runs the sample through a machine's caches and TLB. Each thread has a core to itself, and the
 * cores share the last of several levels. */
#ifndef ADVISE_REPLAY_H
#define ADVISE_REPLAY_H

#include "advise/placement.h"
#include "model/machine.h"

/* Threads that run side by side take turns of this many accesses. */
enum { REPLAY_TURN = 8 };

/* Scaled up to the whole runs. */
struct misses {
    double levels[MAX_CACHE_LEVELS];
    double tlb;
    double transfers; /* of lines between cores that keep using them */
};

/* The misses of the whole program under the placement, or as it is if that is NULL. Unless NULL,
 * by_record[r] is increased by those of accesses to the record r and its members. */
struct misses replay(const struct sample *sample, const struct machine *machine,
                     const struct placement *placement, struct misses *by_record);

/* The cycles lost in the caches, and those together with the TLB's. */
double misses_cache_cost(const struct misses *misses, const struct machine *machine);
double misses_cost(const struct misses *misses, const struct machine *machine);

#endif
