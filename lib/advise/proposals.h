/* Tries each change on one struct, and their combinations, and keeps those that pay. */
#ifndef ADVISE_PROPOSALS_H
#define ADVISE_PROPOSALS_H

#include "advise/advisor.h"

struct inquiry {
    unsigned changes; /* those that may be used */
    bool is_named;    /* by the user, so a gain counts even if the program would hardly notice */
    bool is_thorough; /* otherwise, only a quick search for an order is made */
};

/* Fills in the finding's `advice` and `forgone`. The struct must be free to be reordered. */
void propose(struct advisor *advisor, struct finding *finding, struct inquiry inquiry);

/* The record's verdict, with more pins for the alignment and padding that its author asked for. */
struct verdict guarded_verdict(struct arena *arena, const struct advisor *advisor, uint32_t index);

#endif
