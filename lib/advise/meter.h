/* Counts the cache lines that a struct's visits touch under an order of its fields. */
#ifndef ADVISE_METER_H
#define ADVISE_METER_H

#include "advise/visits.h"
#include "model/finding.h"

struct meter {
    const struct record *record;
    const struct visits *visits;
    size_t kind_count;
    indexes *kinds_of; /* by field: the kinds of visit that use it */
    size_t steps;      /* the work of one reading */
    int grain_shift;
    double lines_per_grain;

    /* Of the last reading. */
    uint64_t size, *offset_bits;
    struct reading {
        double lines;
        uint64_t bytes, end;
    } *readings; /* by kind of visit */
};

/* Objects are taken to start at any multiple of `alignment` with equal chance. Only the
 * `kind_limit` most frequent kinds of visit count. */
struct meter meter_create(struct arena *arena, const struct record *record,
                          const struct visits *visits, uint32_t line_size, uint32_t alignment,
                          size_t kind_limit);

/* The lines that all the visits touch together. NULL is the declared order. */
double meter_read(struct meter *meter, const uint32_t *order);

/* Cache-block pressure and utilisation; by their definition, objects start on a line. */
struct block_use meter_block_use(const struct record *record, const struct visits *visits,
                                 uint32_t line_size, const uint32_t *order);

/* The kind of visit that saves the most lines under the order. */
struct field_group meter_best_group(struct arena *arena, struct meter *meter,
                                    const uint32_t *order);

#endif
