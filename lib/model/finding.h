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
    uint64_t size;      /* of the struct afterwards; for a split, of its hot part */
    uint64_t cold_size; /* 0 unless it is split */
    bool is_pooled;     /* which a split is too, where it can be */
    /* The bytes that an object takes, with the allocator's overhead; for near, at most. */
    double memory_before, memory_after;
    /* The whole program's cache misses after over before, each weighed by its penalty. */
    double miss_ratio;
    /* The same for each level, the TLB and lines taken from other cores; only if simulated. */
    double level_ratios[MAX_CACHE_LEVELS], tlb_ratio, transfer_ratio;
    struct block_use blocks;
    struct field_group reason; /* the group that gains most; empty if none does */
    double cold_share;         /* for a split: of the visits to objects, those that go cold */
    uint32_t link;             /* for near: the field that objects are most reached by, or NONE */
    double linked_share;       /* for near: of the objects seen, those reached by a link */
    indexes crowded;           /* fields of a conflict that may still share a line afterwards */
    const struct pin *broken_pin; /* only a change that the user gave can break one */
};

/* Two fields of one object that belong on different lines: a thread keeps writing one while another
 * thread uses the other. */
struct conflict {
    uint32_t first, second; /* first < second */
    double weight;          /* how often the line could change hands */
};

/* How threads share a struct's objects. Conflicts and groups do not depend on the layout. */
struct sharing {
    VEC(struct conflict) conflicts; /* heaviest first */
    VEC(indexes) writers;     /* their written fields, in groups that the same threads write */
    indexes read_mostly;      /* their other fields */
    indexes crowded;          /* those that may share a line with a rival as declared */
    bool has_crowded_objects; /* different threads write neighbouring objects on one line */
};

/* Pointer chasing through nodes whose links seldom change, which cf_rearrange would speed up. */
struct chase {
    strings links;               /* as designators; empty if there is no such chasing */
    double nodes, steps;         /* steps along the links, in all runs */
    double speedup;              /* of those steps, by the analytic model */
    double traced_speedup;       /* no more than that: over their cost in the replay */
    double payback;              /* the steps that win back the time of the call, at best */
    const struct variable *root; /* a guess, or NULL */
    const struct variable *nil;  /* its one static instance, or NULL */
    strings holders;             /* the fields of other structs that point at nodes */
};

/* Why a finding has advice or lacks it. */
enum outlook {
    OUTLOOK_ADVISED,
    OUTLOOK_SCORED,  /* its advice is the user's own change, good or bad */
    OUTLOOK_UNUSED,  /* nothing touches it */
    OUTLOOK_MINOR,   /* it causes too few misses to matter */
    OUTLOOK_BLOCKED, /* no change is safe, or none that would pay */
    OUTLOOK_SETTLED  /* no allowed change gains enough */
};

struct finding {
    uint32_t record;
    enum outlook outlook;
    double share;       /* of the whole program's cost */
    struct usage usage; /* the profile's, or else estimated from the sites */
    struct block_use blocks;
    uint64_t padding;     /* bytes that no field occupies */
    uint64_t packed_size; /* with the fields sorted to close holes, as far as pins allow */
    struct sharing sharing;
    VEC(struct advice) advice;  /* best first; each stands alone */
    VEC(struct advice) forgone; /* what would have done better still, but is blocked */
    /* Groups change every access, so they are only offered; their plan has none unless they pay. */
    struct advice groups;
    struct chase chase;
};

struct findings {
    enum basis basis;
    VEC(struct finding) structs; /* most costly first */
};

#endif
