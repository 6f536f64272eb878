/* The memory system that advice is worked out for. profiles/ holds the built-in descriptions. */
#ifndef MODEL_MACHINE_H
#define MODEL_MACHINE_H

#include "base/vec.h"

enum { MAX_CACHE_LEVELS = 4 };

struct cache_level {
    uint64_t size;
    uint32_t ways;
    uint32_t latency; /* cycles for a load that hits here */
};

struct machine {
    const char *name;
    uint32_t line_size, page_size;               /* powers of two */
    struct cache_level levels[MAX_CACHE_LEVELS]; /* data caches, nearest first */
    uint32_t level_count;
    uint32_t memory_latency;
    uint32_t transfer_latency; /* to fetch a line that another core has written */
    uint32_t tlb_entries, tlb_ways, tlb_miss_latency;
};

/* `name` is a built-in description, a JSON file, or "host" or NULL for this computer. */
bool machine_load(struct arena *arena, const char *name, struct machine *machine);

/* The cycles that a miss at the level adds: the step to the next level's latency. */
uint32_t machine_miss_penalty(const struct machine *machine, uint32_t level);

#endif
