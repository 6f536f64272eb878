/* A foreign trace in bounded memory: totals for each instruction, and a sample of the records. It
 * is made in one pass, before anything is known about the binary. */
#ifndef JOIN_DIGEST_H
#define JOIN_DIGEST_H

#include "base/map.h"
#include "trace/foreign.h"

enum { KEPT_ADDRESSES = 12 };

/* One instruction of the trace. */
struct spot {
    uint64_t ip;   /* as the trace has it; or, with a `file`, an offset in that */
    uint64_t load; /* with a file: what to add to the offset for the address in the process */
    uint32_t file; /* in the digest's files, or NONE */
    uint32_t size;
    enum ip_kind ip_kind;
    uint64_t records;
    uint32_t leader;   /* with no records: the sampled spot that it is thought to run with */
    double weights[4]; /* by enum access */
    uint64_t lowest, highest;
    uint64_t stride; /* divides the distance between any two of its addresses; 0 if they are one */
    uint64_t addresses[KEPT_ADDRESSES];
};

struct kept_record {
    uint64_t address;
    uint32_t spot, thread;
    float weight;
};

struct loaded_file {
    const char *path, *build_id; /* the second is NULL if the trace gives none */
    uint64_t bias;
    bool has_bias;
};

struct digest {
    struct arena *arena;
    struct trace_sink sink;
    VEC(struct spot) spots;
    VEC(struct loaded_file) files;
    /* Windows of `window` records in a row, one in every `step`; a sample's are of one record. */
    VEC(struct kept_record) kept;
    uint64_t window, step;
    double periods, weights; /* the totals, without and with latencies */

    VEC(struct trace_mapping) mappings;
    struct map spot_ids, places;
    uint64_t seen, random;
};

/* Makes `digest->sink` ready to be read into. The digest must not move afterwards. */
void digest_start(struct arena *arena, struct digest *digest);

static inline double spot_weight(const struct spot *spot)
{
    return spot->weights[0] + spot->weights[1] + spot->weights[2] + spot->weights[3];
}

#endif
