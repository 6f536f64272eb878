/* What a layout costs, worked out from offsets alone so that every machine agrees. */
#ifndef CHECK_COST_H
#define CHECK_COST_H

#include "check/baseline.h"
#include "model/record.h"

struct line_count {
    double average; /* over every start that the objects' alignment allows */
    double aligned; /* for an object that starts on a line */
};

/* Names that the struct lacks are left out. */
struct line_count lines_touched(const struct hot_struct *hot, const strings *fields,
                                uint32_t line_size);

/* The share of the objects in which the two fields have a line in common. */
double sharing_chance(const struct hot_struct *hot, const char *first, const char *second,
                      uint32_t line_size);

/* An estimate of the misses with the new size, over those with the old. */
double growth_cost(const struct hot_struct *old, uint64_t size, uint32_t line_size);

/* The same groups, with the fields and size of the record in this order (NULL: as declared). */
struct hot_struct laid_out(struct arena *arena, const struct hot_struct *hot,
                           const struct record *record, const uint32_t *order);

#endif
