/* The structs that a split or a grouping makes of one. */
#ifndef MODEL_SPLIT_H
#define MODEL_SPLIT_H

#include "model/plan.h"
#include "model/record.h"

struct split {
    struct record hot; /* its last field is the pointer to the cold part */
    struct record cold;
    uint32_t *order;    /* the old indexes of the hot fields, and then of the cold ones */
    uint32_t *position; /* by old index: the field's index in its part */
};

/* Lays out both parts, each in the plan's order. */
struct split split_compute(struct arena *arena, const struct record *record,
                           const struct plan *plan);

/* One group of a plan, as a struct with its fields in the plan's order. */
struct group_part {
    struct record record;
    uint32_t *fields; /* their old indexes */
};

struct group_part group_compute(struct arena *arena, const struct record *record,
                                const struct plan *plan, uint32_t number);

#endif
