/* One set-associative cache or TLB with LRU replacement, fed with a sample of a run. */
#ifndef ADVISE_CACHE_H
#define ADVISE_CACHE_H

#include "base/vec.h"

enum lookup {
    LOOKUP_REPEAT, /* a hit on a block that this burst has used */
    LOOKUP_HIT,
    LOOKUP_MISS,
    /* The sample has not shown the block, nor filled its set. The accesses that were left out may
     * or may not have brought it in. */
    LOOKUP_UNKNOWN
};

struct cache {
    struct cache_way *ways;
    uint32_t set_count, way_count;
    uint32_t burst;

    double resident, unknown_weight;
};

struct cache cache_create(struct arena *arena, uint64_t blocks, uint32_t ways);

/* The contents stay: stale blocks are a better guess at the real state than none. */
void cache_begin_burst(struct cache *cache);

/* `weight` is the number of the run's accesses that this one stands for. */
enum lookup cache_lookup(struct cache *cache, uint64_t block, double weight);

/* The share of the unknown lookups, by weight, that would miss in a run that uses `footprint`
 * blocks in all. */
double cache_unknown_miss_rate(const struct cache *cache, double footprint);

#endif
