/* Traces that other tools made, as one stream. See docs/importing.md. */
#ifndef TRACE_FOREIGN_H
#define TRACE_FOREIGN_H

#include "base/text.h"
#include "model/site.h"

enum ip_kind {
    IP_EXACT,
    IP_NEXT,  /* of the instruction after the access */
    IP_CLOCK, /* a timer's sample, somewhat after a slow instruction; there is no address */
};

/* What a trace does not give is 0. */
struct trace_record {
    uint64_t ip, address, period;
    uint32_t size, process, thread, latency;
    enum access access;
    enum ip_kind ip_kind;
    const char *file; /* unless NULL, `ip` is an offset in this file */
};

enum mapping_kind {
    MAPPING_FILE, /* `length` bytes from `offset` in the file are at `start` */
    MAPPING_BIAS, /* the file lies `start` bytes above its link-time addresses */
    MAPPING_FORK, /* the process has the mappings of `parent` */
    MAPPING_BUILD /* the file had this `build_id` */
};

struct trace_mapping {
    enum mapping_kind kind;
    uint32_t process, parent;
    uint64_t start, length, offset;
    const char *path;
    const char *build_id; /* in hex */
};

struct trace_totals {
    const char *format;
    bool is_sampled;
    uint64_t records, reads, writes, lost;
};

/* The callbacks may be NULL. Their strings last only for the call. `totals` is kept up to date. */
struct trace_sink {
    void (*record)(void *context, const struct trace_record *record);
    void (*mapping)(void *context, const struct trace_mapping *mapping);
    void *context;
    struct trace_totals totals;
};

/* `path` is "-" for stdin, and may name a perf.data file. A NULL format is detected. Fails, with
 * the remedy, if the trace has no record that could be used. */
bool foreign_read(const char *path, const char *format, struct trace_sink *sink);

/* The same for text from a descriptor. Only our own run of perf may give clock samples. */
bool foreign_read_text(int descriptor, const char *name, const char *format, bool allows_clock,
                       struct trace_sink *sink);

#endif
