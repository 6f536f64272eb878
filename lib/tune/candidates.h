/* From advice to things to try. */
#ifndef TUNE_CANDIDATES_H
#define TUNE_CANDIDATES_H

#include "base/json.h"
#include "tune/tune.h"

/* Each piece of advice in the report of `advise`, and each pairing of a struct's layouts with its
 * ways of allocating. The most promising come first. */
candidates candidates_from_advice(struct arena *arena, const cJSON *report);

/* The costliest few structs of the same report that it has no advice for. */
passed_over_list passed_over_in(struct arena *arena, const cJSON *report);

/* The arguments of `rewrite` that make the change. */
strings candidate_arguments(struct arena *arena, const struct candidate *candidate);

/* Such as "conn: split+pool, timer: reorder". */
const char *candidates_label(struct arena *arena, const candidates *parts);

bool candidates_have_struct(const candidates *parts, const struct candidate *candidate);
/* Whether they make the same changes, in any order. */
bool candidates_equal(const candidates *a, const candidates *b);

#endif
