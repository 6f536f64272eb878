/* A change to one struct: what the advisor proposes and the rewriter carries out. */
#ifndef MODEL_PLAN_H
#define MODEL_PLAN_H

#include "base/vec.h"

enum change { CHANGE_REORDER, CHANGE_SPLIT, CHANGE_POOL, CHANGE_NEAR, CHANGE_GROUPS, CHANGE_COUNT };

enum { MAX_GROUPS = 64 }; /* as in include/cachefit/groups.h */

/* Sets of changes. */
#define CHANGE_BIT(change) (1U << (change))
#define ALL_CHANGES (CHANGE_BIT(CHANGE_COUNT) - 1)
#define POOL_CHANGES (CHANGE_BIT(CHANGE_POOL) | CHANGE_BIT(CHANGE_NEAR))
/* Those that must see every free. */
#define FREE_CHANGES (POOL_CHANGES | CHANGE_BIT(CHANGE_GROUPS))

/* Where an object goes when there is no room beside its hint. */
enum strategy { STRATEGY_NEW_BLOCK, STRATEGY_CLOSEST, STRATEGY_FIRST_FIT, STRATEGY_COUNT };

/* A split also pools its hot parts where the verdict allows a pool, and near always pools. */
struct plan {
    uint32_t record;
    unsigned changes;
    uint32_t *order; /* every field's index, in the new order; NULL keeps the order */
    bool *is_cold;   /* by field, for a split; otherwise NULL */
    uint32_t *group; /* by field, for groups: its number, the struct itself being 0; or NULL */
    uint32_t group_count;
    enum strategy strategy;
    const struct field_usage *usage; /* by field, to choose among hints; NULL without a profile */
};

typedef VEC(struct plan) plans;

/* "reorder", "split", "pool", "near" or "groups". */
const char *change_name(enum change change);
/* "new-block", "closest" or "first-fit". */
const char *strategy_name(enum strategy strategy);

#endif
