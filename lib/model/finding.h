/* What the advisor concludes. The printers in lib/report add nothing to it. */
#ifndef MODEL_FINDING_H
#define MODEL_FINDING_H

#include "model/machine.h"
#include "model/profile.h"
#include "model/verdict.h"

/* Where costs and miss ratios come from: a replay of recorded runs, or the sources alone. */
enum basis { BASIS_SIMULATED, BASIS_ESTIMATED };

/* bbcache's two metrics for one layout (Chilimbi's thesis, 6.2.5). */
struct block_use {
    double pressure;    /* the struct's cache lines in use during an average interval */
    double utilisation; /* the share of their bytes that is used */
};

/* Fields that are used together, and the cache lines that one use of them touches on average. */
struct field_group {
    indexes fields;
    double lines_before, lines_after;
};

struct advice {
    struct plan plan;
    uint64_t size; /* of the struct afterwards */
    /* The whole program's cache misses after over before, each weighed by its penalty. */
    double miss_ratio;
    double level_ratios[MAX_CACHE_LEVELS]; /* the same for each level; only if simulated */
    struct block_use blocks;
    struct field_group reason;    /* the group that gains most; empty if none does */
    const struct pin *broken_pin; /* only an order that the user gave can break one */
};

/* Why a finding has advice or lacks it. */
enum outlook {
    OUTLOOK_ADVISED,
    OUTLOOK_SCORED,  /* its advice is the user's own order, good or bad */
    OUTLOOK_UNUSED,  /* nothing touches it */
    OUTLOOK_MINOR,   /* it causes too few misses to matter */
    OUTLOOK_BLOCKED, /* no change is safe */
    OUTLOOK_SETTLED  /* no allowed change gains enough */
};

struct finding {
    uint32_t record;
    enum outlook outlook;
    double share;       /* of the whole program's cost */
    struct usage usage; /* the profile's, or else estimated from the sites */
    struct block_use blocks;
    uint64_t padding;          /* bytes that no field occupies */
    uint64_t packed_size;      /* with the fields sorted to close holes, as far as pins allow */
    VEC(struct advice) advice; /* best first */
};

struct findings {
    enum basis basis;
    VEC(struct finding) structs; /* most costly first */
};

#endif
