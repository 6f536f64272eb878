/* A countdown in each arm of `c ? a : b` would keep the optimiser from making a conditional move of
 * it, and a search tree would then mispredict at every level. So the two arms share one, in the
 * block where they meet. */
#ifndef INSTRUMENT_ARMS_H
#define INSTRUMENT_ARMS_H

#include "instrument/hooks.h"

struct arms {
    struct tick waiting; /* for its other arm */
    LLVMValueRef end;    /* of the waiting arm; NULL if there is none */
};

/* Counts a region that ends before that instruction. The call may be made only by arms_flush. */
void arms_count(struct arms *arms, struct hooks *hooks, const struct tick *tick,
                LLVMValueRef before);
void arms_flush(struct arms *arms, struct hooks *hooks);

#endif
