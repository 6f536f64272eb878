/* The runs as the last-level cache sees them: the lines that miss the first, each with its context.
 */
#ifndef ADVISE_HEAPS_REQUESTS_H
#define ADVISE_HEAPS_REQUESTS_H

#include "advise/advise.h"
#include "model/pollution.h"

struct request {
    uint64_t line;
    uint32_t context;
    float weight;
    bool is_first; /* in its batch */
    bool follows;  /* it is next to one of its context's last few */
};

/* The bursts that ran side by side. */
struct batch {
    VEC(struct request) requests;
};

/* Context 0 stands for all memory that is in no known block. */
struct requests {
    struct pollution pollution; /* with its contexts' frames, blocks and sizes */
    VEC(struct batch) batches;
    double *footprints; /* by context, in lines */
};

struct requests requests_collect(struct arena *arena, const struct evidence *evidence);

#endif
