/* What the safety analysis allows for one struct. */
#ifndef MODEL_VERDICT_H
#define MODEL_VERDICT_H

#include "model/life.h"
#include "model/plan.h"
#include "model/record.h"

/* One place on the way from the struct to the use that matters. */
struct trail_step {
    struct place place;
    const char *what;
};

struct cause {
    struct place place;
    const char *kind;   /* a short, fixed name to count causes by, such as "raw-bytes" */
    const char *reason; /* a clause about the struct: "its bytes are passed to 'fwrite'" */
    VEC(struct trail_step) trail;
};

struct blocker {
    unsigned changes; /* those that it rules out */
    struct cause cause;
};

/* A pin on the boundary before `field`, or on the struct's size. */
enum pin_kind {
    PIN_FENCE,     /* no field may cross the boundary */
    PIN_GLUE,      /* the field must directly follow the one that it follows now */
    PIN_HABIT,     /* the same, but only for tidiness: an order that the user gives may ignore it */
    PIN_AFTER,     /* the field must stay somewhere behind `earlier` */
    PIN_HOT,       /* the field must not move to a cold part */
    PIN_SAME_SIZE, /* the size must not change */
    PIN_MAX_SIZE   /* the size must not grow */
};

struct pin {
    enum pin_kind kind;
    uint32_t field;
    struct cause cause;
    uint32_t earlier;
};

struct verdict {
    VEC(struct blocker) blockers;
    VEC(struct pin) pins;
    struct life life;
};

bool verdict_allows(const struct verdict *verdict, enum change change);

/* The first pin that the order breaks, or NULL. PIN_HABIT counts only if `tidy` is set. */
const struct pin *verdict_broken_pin(const struct verdict *verdict, const struct record *record,
                                     const uint32_t *order, bool tidy);

/* The first pin that moving these fields to a cold part breaks, or NULL. */
const struct pin *verdict_split_pin(const struct verdict *verdict, const bool *is_cold, bool tidy);

/* The same for a plan's groups, each of which leaves the struct as a cold part would. */
const struct pin *verdict_groups_pin(const struct verdict *verdict, const struct record *record,
                                     const struct plan *plan, bool tidy);

/* Consecutive fields that move as one. Bundles may be permuted within each segment; the segments
 * are numbered in order and stay in it. Size pins must be checked apart. */
struct bundle {
    uint32_t first, count, segment;
};

typedef VEC(struct bundle) bundles;

bundles verdict_bundles(struct arena *arena, const struct verdict *verdict,
                        const struct record *record);

#endif
