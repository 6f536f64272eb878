/* A change to one struct: what the advisor proposes and the rewriter carries out. */
#ifndef MODEL_PLAN_H
#define MODEL_PLAN_H

#include "base/vec.h"

enum change { CHANGE_REORDER, CHANGE_SPLIT, CHANGE_POOL, CHANGE_NEAR, CHANGE_COUNT };

/* Sets of changes. */
#define CHANGE_BIT(change) (1U << (change))
#define ALL_CHANGES (CHANGE_BIT(CHANGE_COUNT) - 1)

struct plan {
    uint32_t record;
    unsigned changes;
    uint32_t *order; /* every field's index, in the new order; NULL keeps the order */
};

typedef VEC(struct plan) plans;

/* "reorder", "split", "pool" or "near". */
const char *change_name(enum change change);

#endif
