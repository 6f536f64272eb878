/* The formats that `cachefit cc`, the tracer and `cachefit record` agree on: the description that
 * each object file carries, and the memory that all processes of a run write their trace to. */
#ifndef RUNTIME_TRACER_H
#define RUNTIME_TRACER_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Names the file that holds a `struct trace_memory`. */
#define TRACE_VARIABLE "CACHEFIT_TRACE"

/* Any change to this file needs a new version, here and in the tracer's symbols. */
enum { TRACE_VERSION = 1 };

enum {
    TRACE_REGION_PROBES = 16,
    TRACE_UNITS = 1 << 15,
    TRACE_UNIT_BYTES = 1 << 28,
    TRACE_PROBES = 1 << 22,
    TRACE_WINDOWS = 10,
    TRACE_WINDOW_EVENTS = 200000, /* twice as many if several threads take part */
    TRACE_WINDOW_CHUNKS = 1024,
    TRACE_CHUNK_BYTES = 4064, /* with its header, a page */
    TRACE_BUCKETS = 1024,
    TRACE_HEAP_ENTRIES = 1 << 18,
    TRACE_HEAP_FREES = 1 << 15,
    TRACE_HEAP_BLOCKS = 1 << 22,
    TRACE_LARGE_BLOCK = 1 << 16, /* from this size on, an allocation's call stack is kept */
    TRACE_UNWINDS = 1 << 16,
    TRACE_STACKS = 1024,
    TRACE_FRAMES = 10,
    TRACE_MODULES = 64
};

enum trace_probe_flag {
    PROBE_INDEXED = 1,  /* an array index adds to the offset at run time */
    PROBE_SIZED = 2,    /* the width is known only at run time */
    PROBE_BULK = 4,     /* a copy or fill, rather than a scalar access */
    PROBE_VARIABLE = 8, /* `outer` names a global variable, whose type the IR does not give */
    PROBE_BIT_FIELD = 16,
};

/* A position in a struct, as the IR has it. */
struct trace_holder {
    uint32_t name; /* 0 if there is no struct */
    uint32_t size, offset;
};

/* Strings are offsets from the start of their unit's strings, where 0 is the empty one. */
struct trace_probe {
    uint32_t file, line, column, function;
    struct trace_holder outer, inner; /* for `p->a.b`, the structs of `a` and of `b` */
    uint32_t width;
    uint8_t access; /* an `enum access`; none for a call to the allocator */
    uint8_t bit;    /* where a bit-field starts in its first byte */
    uint8_t flags;
    /* Probes with no branch or call between them form a region, which is counted and traced as
     * one. Its first probe has the number of probes here, the others 0. */
    uint8_t region;
};

struct trace_source {
    uint64_t hash, path;
};

/* A translation unit. Its probes follow, then its sources, then its strings. */
struct trace_unit {
    uint64_t key; /* a hash of all the rest */
    uint32_t size, probe_count, source_count;
    uint32_t directory, file;
    uint32_t arguments, argument_count; /* strings, one after the other */
    uint32_t first_probe;               /* the run's number for it; 0 in the object file */
};

/* Each region is its first probe's number and then its probes' values, as trace_put writes them. An
 * address is given as the difference from the one before in the chunk. */
struct trace_chunk {
    _Alignas(64) uint64_t start, end;
    uint32_t process, thread;
    _Atomic uint32_t length;
    uint8_t bytes[TRACE_CHUNK_BYTES];
};

/* A stretch of the run in which every thread keeps all of its events, a chunk at a time. */
struct trace_window {
    uint64_t position; /* the run's accesses before it opened */
    _Atomic uint32_t threads, claimed, events;
    _Alignas(64) _Atomic bool has_bucket[TRACE_BUCKETS];
    struct trace_chunk chunks[TRACE_WINDOW_CHUNKS];
};

/* `count` blocks, `stride` bytes apart, that one call allocated or freed in a row. */
struct trace_heap_entry {
    uint64_t address, size, time;
    int32_t stride;
    uint32_t probe; /* 0 for frees */
    uint32_t stack; /* 1 plus its index, or 0 */
    uint32_t process;
    _Atomic uint32_t count; /* 0 until the entry is complete */
};

/* Return addresses at link time, innermost first. A module is 1 plus its index, or 0 for none. */
struct trace_stack {
    _Atomic uint64_t key;
    uint64_t addresses[TRACE_FRAMES];
    uint8_t modules[TRACE_FRAMES];
};

struct trace_module {
    _Atomic uint64_t key;
    char path[1016];
};

/* It starts as zeros, and only the pages that are used take memory. There are no locks, so a
 * process may die at any point. */
struct trace_memory {
    /* These two keep their place in every version. */
    uint32_t version;
    _Atomic uint32_t other_version; /* of a tracer that could not take part */

    bool exact;
    _Atomic bool finished, overflowed;
    /* The open window's index, plus TRACE_WINDOWS times its serial number; 0 if none is open. */
    _Atomic uint64_t ticket;

    _Alignas(64) _Atomic uint64_t accesses;
    _Atomic uint64_t next_window, last_window; /* in accesses */
    _Atomic uint32_t windows_opened, processes, threads, probes;
    _Atomic uint64_t unit_bytes;

    _Alignas(64) _Atomic uint64_t heap_end; /* when the heap log filled up, or 0 */
    _Atomic uint32_t heap_entries, heap_frees, heap_blocks, unwinds;

    /* Accesses by a hash of their region, to recognise the program's phases by. */
    _Alignas(64) _Atomic uint64_t buckets[TRACE_BUCKETS];
    /* A hash table of the units that were loaded: 1 plus their offset in `unit_space`. */
    _Atomic uint32_t units[TRACE_UNITS];
    /* The accesses of each region, under its first probe. */
    _Atomic uint64_t counts[TRACE_PROBES];
    struct trace_window windows[TRACE_WINDOWS];
    struct trace_heap_entry heap[TRACE_HEAP_ENTRIES];
    /* Hash tables. */
    struct trace_stack stacks[TRACE_STACKS];
    struct trace_module modules[TRACE_MODULES];
    _Alignas(8) char unit_space[TRACE_UNIT_BYTES];
};

/* Fresh pages are the main cost of a window, so numbers are kept short: the lowest three bits give
 * the number of further bytes, and the next one the sign. Both functions touch eight bytes, which
 * saves them any branch. They assume a little-endian machine. */
static inline uint8_t *trace_put(uint8_t *at, uint64_t number)
{
    uint64_t word = (number << 1 ^ (0 - (number >> 63))) << 3;
    unsigned further = (63 - (unsigned)__builtin_clzll(word | 1)) / 8;
    word |= further;
    memcpy(at, &word, sizeof word);
    return at + 1 + further;
}

static inline uint64_t trace_get(const uint8_t **at)
{
    uint64_t word;
    memcpy(&word, *at, sizeof word);
    unsigned further = word & 7;
    *at += 1 + further;
    word = (word & UINT64_MAX >> (56 - 8 * further)) >> 3;
    return word >> 1 ^ (0 - (word & 1));
}

/* The most that a region takes in a chunk: a probe has up to three values. */
static inline uint32_t trace_region_bytes(const struct trace_probe *first)
{
    return (1 + 3 * first->region) * sizeof(uint64_t);
}

static inline const struct trace_probe *trace_unit_probes(const struct trace_unit *unit)
{
    return (const struct trace_probe *)(unit + 1);
}

static inline const struct trace_source *trace_unit_sources(const struct trace_unit *unit)
{
    return (const struct trace_source *)(trace_unit_probes(unit) + unit->probe_count);
}

static inline const char *trace_unit_strings(const struct trace_unit *unit)
{
    return (const char *)(trace_unit_sources(unit) + unit->source_count);
}

#endif
