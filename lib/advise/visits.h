/* A visit is the set of one object's fields that a short interval of a run uses. Visits sum up a
 * struct's accesses so briefly that the search can try thousands of orders against them. */
#ifndef ADVISE_VISITS_H
#define ADVISE_VISITS_H

#include "advise/sample.h"

/* What malloc guarantees. More alignment than that, unless declared, is an accident of one run. */
enum { HEAP_ALIGNMENT = 16 };

struct visit {
    indexes fields; /* ascending */
    double weight;  /* how often it happens */
};

/* The bytes of a field that are ever used, counted from its start. */
struct span {
    uint64_t start, end;
};

/* All the visits to one struct. */
struct visits {
    VEC(struct visit) kinds; /* most frequent first */
    struct span *spans;      /* by field; NULL if there is no visit */
    uint32_t alignment;      /* that its objects can be relied on to have */
    double intervals;        /* in all the runs */
};

/* The visits to each record. An access to a member struct is also one to the struct around it. */
struct visits *visits_collect(struct arena *arena, const struct sample *sample);

void visits_sort(struct visits *visits);

#endif
