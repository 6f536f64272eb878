/* Finds the few orders of a struct that deserve a replay. */
#ifndef ADVISE_SEARCH_H
#define ADVISE_SEARCH_H

#include "advise/visits.h"
#include "model/finding.h"

struct subject {
    const struct record *record;
    const struct verdict *verdict;
    const struct usage *usage;
    const struct visits *visits;
    uint32_t line_size;
    const struct sharing *sharing;
};

/* By field: how much it is used. */
double *subject_heat(struct arena *arena, const struct subject *subject);

struct candidate {
    uint32_t *order;
    uint64_t size;
    double line_ratio; /* lines that the visits touch, after over before */
    double contention; /* 0 if all rivals are kept apart, and 1 if all are sure to share lines */
    double diff_price; /* the share of the struct's cost that its moves must save to be worth it */
};

typedef VEC(struct candidate) candidates;

/* Distinct orders that keep every pin, and touch fewer lines, take less space or keep more rivals
 * apart than the declared one. A search that is not `thorough` gives up early on large structs. */
candidates search_orders(struct arena *arena, const struct subject *subject, bool thorough);

/* The size that sorting the fields by alignment reaches within the pins, if that is smaller. */
uint64_t search_packed_size(const struct record *record, const struct verdict *verdict);

#endif
