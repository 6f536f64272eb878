/* A stand-in for a profile, guessed from the access sites: the fields that one function mentions at
 * one loop depth are used together, and each loop multiplies how often. */
#ifndef ADVISE_ESTIMATE_H
#define ADVISE_ESTIMATE_H

#include "advise/visits.h"

/* Both by record. */
struct estimate {
    struct usage *usage;
    struct visits *visits;
};

struct estimate estimate_from_sites(struct arena *arena, const struct program *program);

#endif
