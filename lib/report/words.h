/* What the printers share. */
#ifndef REPORT_WORDS_H
#define REPORT_WORDS_H

#include "report/report.h"

/* "simulated" or "estimated". */
const char *basis_name(enum basis basis);

/* The string as valid UTF-8: stray bytes and control characters become U+FFFD. */
const char *printable(struct arena *arena, const char *string);

/* `file:line`, with the file relative to the project. */
const char *place_words(struct arena *arena, const struct report *report, struct place place);

/* A count in at most five characters, such as "870" or "4.2M". */
const char *count_words(struct arena *arena, double count);

/* The names of order[0..count), without unnamed bit-fields. NULL is the declared order. */
strings field_names(struct arena *arena, const struct record *record, const uint32_t *order,
                    size_t count);

/* The names of the plan's cold fields, in its order. */
strings cold_names(struct arena *arena, const struct record *record, const struct plan *plan);

/* The names of the fields in one of the plan's groups; and all of them, as in "a,b;c". */
strings group_names(struct arena *arena, const struct record *record, const struct plan *plan,
                    uint32_t number);
const char *groups_words(struct arena *arena, const struct record *record, const struct plan *plan);

/* "a", "a and b", or "a, b and c". A long list ends like "and 5 more". */
const char *list_words(struct arena *arena, strings names);

/* The names of a set of changes, in their order. */
strings change_names(struct arena *arena, unsigned changes);

const char *changes_words(struct arena *arena, unsigned changes, const char *separator);

/* "s", unless the count is 1. */
const char *plural(size_t count);

typedef VEC(struct affinity) affinities;

/* The edges of the affinity graph, heaviest first. */
affinities heaviest_edges(struct arena *arena, const struct usage *usage, size_t most);

/* Reads plus writes, of one field and of the struct's busiest. */
double field_accesses(const struct usage *usage, uint32_t field);
double most_accesses(const struct usage *usage, const struct record *record);

#endif
