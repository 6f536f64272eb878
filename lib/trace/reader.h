/* What the files that read a recording share. */
#ifndef TRACE_READER_H
#define TRACE_READER_H

#include "base/map.h"
#include "trace/recording.h"
#include "trace/weights.h"

enum { MAX_WIDTH = 1 << 16 };

struct reader {
    struct arena *arena;
    struct trace_memory *trace;
    struct recording recording;
    uint32_t id_limit;
    uint32_t *indexes; /* by the trace's number of a region: 1 plus its first index, or 0 */
    struct map widths;

    VEC(struct raw_burst) raw_bursts;
    VEC(tallies) tallies;     /* by burst */
    VEC(struct event) events; /* of one burst at a time */
};

/* The index of a region's first probe, which the others follow. NONE for a number that no unit
 * has, as a process that was killed halfway through a write may leave. */
uint32_t reader_probe(struct reader *reader, uint64_t id);

/* Lists and tallies the bursts, and lets the run make their events. */
void read_bursts(struct reader *reader);

#endif
