/* What runs of the program did. Records and fields are indexes into the `struct program` that the
 * profile was made for or loaded against. */
#ifndef MODEL_PROFILE_H
#define MODEL_PROFILE_H

#include "base/vec.h"
#include "model/site.h"

/* An instruction that touches memory. */
struct probe {
    struct place place;
    const char *function;
    /* The outermost struct that the access goes through: for `p->a.b`, that of `p`. NONE for an
     * access through a plain pointer, which may still land in a struct. */
    uint32_t record;
    uint32_t width; /* bytes */
    enum access access;
    /* For a call that allocated a large block: "FILE:LINE" of each call that led to it, a line
     * each and the innermost first. Otherwise NULL or empty. */
    const char *callers;
};

struct event {
    uint64_t address;
    uint32_t probe;
    /* With a record, `address - offset` is the object. Without, it is unused. */
    uint32_t offset;
};

/* Accesses that one thread made one after the other, with none left out. */
struct burst {
    uint32_t process, thread;
    uint64_t start, end; /* nanoseconds; bursts that overlap ran at the same time */
    double weight;       /* how many of the run's accesses each event stands for */
    VEC(struct event) events;
};

/* A block from the C library's allocator. */
struct allocation {
    uint64_t address, size;
    uint64_t born, died; /* on the bursts' clock, coarsely; UINT64_MAX if never freed */
    uint32_t process;
    uint32_t probe; /* of the call */
};

/* `count` blocks, `stride` bytes apart, that were allocated or freed in a row. */
struct heap_step {
    uint64_t address, size, time;
    int32_t stride;
    uint32_t count, process;
    uint32_t probe; /* of the call; NONE if they were freed */
};

/* A bounded sample of one run, for replay. */
struct run {
    const char *command;
    bool exact;
    uint64_t samples; /* if it was imported from sparse samples; its bursts are then made up */
    double seconds;
    int64_t saved; /* when, in Unix time */
    VEC(struct probe) probes;
    VEC(struct burst) bursts;           /* by start time */
    VEC(struct allocation) allocations; /* in the order they were made */
    VEC(struct heap_step) heap_log;     /* the same in brief, as it is recorded and stored */
    uint64_t heap_end; /* when the log filled up; UINT64_MAX if it holds every allocation */
    double accesses;   /* in the whole run */

    /* A run on its way to the database may leave its events out, giving only their number, and make
     * them on demand. Loaded runs always have theirs. */
    struct event *(*make_events)(void *source, size_t burst);
    void *source;
};

/* A burst with its events, which last until the next call. */
struct burst run_burst(const struct run *run, size_t index);

/* Fills in the run's allocations from its heap log. */
void run_expand_heap(struct arena *arena, struct run *run);

/* The fields that a probe goes through, outermost first: two for `p->a.b`. */
struct member {
    uint32_t record, field;
};
typedef VEC(struct member) members;

struct field_usage {
    double reads, writes;
};

/* An edge of the affinity graph: how often two fields of one instance were used close in time. */
struct affinity {
    uint32_t first, second; /* first < second */
    double weight;
};

struct line_usage {
    struct place place;
    const char *function;
    uint32_t field;
    double reads, writes;
};

/* One struct, summed over the runs. Counts from a sampled run are scaled up to the whole run. */
struct usage {
    struct field_usage *fields; /* NULL if the struct was never touched */
    double instances;           /* distinct objects that the events touched */
    VEC(struct affinity) affinities;
    VEC(struct line_usage) lines;
};

struct profile {
    VEC(struct run) runs;
    struct usage *usage;        /* by record; NULL if there is no run */
    const char *changed_struct; /* unless NULL, every run is older than a struct's layout */
};

#endif
