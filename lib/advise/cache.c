#include "advise/cache.h"

/* Each set is kept with its most recently used way first. */
struct cache_way {
    uint64_t block;
    uint32_t burst; /* the last to use it; 0 if the way is empty */
};

struct cache cache_create(struct arena *arena, uint64_t blocks, uint32_t ways)
{
    uint32_t sets = (uint32_t)MAX(blocks / ways, 1);
    return (struct cache){.ways = NEW(arena, struct cache_way, (size_t)sets * ways),
                          .set_count = sets,
                          .way_count = ways,
                          .burst = 1};
}

void cache_begin_burst(struct cache *cache)
{
    cache->burst++;
}

static enum lookup classify(struct cache *cache, struct cache_way found, uint64_t block,
                            double weight)
{
    bool is_hit = found.burst && found.block == block;
    if (is_hit && found.burst == cache->burst)
        return LOOKUP_REPEAT;
    if (found.burst)
        return is_hit ? LOOKUP_HIT : LOOKUP_MISS;
    cache->resident++;
    cache->unknown_weight += weight;
    return LOOKUP_UNKNOWN;
}

enum lookup cache_lookup(struct cache *cache, uint64_t block, double weight)
{
    uint32_t sets = cache->set_count;
    uint64_t index = sets & (sets - 1) ? block % sets : block & (sets - 1);
    struct cache_way *set = &cache->ways[index * cache->way_count];
    struct cache_way carried = {block, cache->burst};
    for (uint32_t way = 0; way < cache->way_count; way++) {
        struct cache_way displaced = set[way];
        set[way] = carried;
        carried = displaced;
        if (!carried.burst || carried.block == block)
            break;
    }
    return classify(cache, carried, block, weight);
}

/* Each block of the footprint misses once; beyond that, an unknown block is absent as often as the
 * footprint overflows the cache. */
double cache_unknown_miss_rate(const struct cache *cache, double footprint)
{
    if (cache->unknown_weight <= 0)
        return 0;
    if (footprint >= cache->unknown_weight)
        return 1;
    double capacity = (double)cache->set_count * cache->way_count;
    double first_uses = MIN(footprint / cache->unknown_weight, 1);
    /* An unknown block is none of those resident at the time: on average, half of those now. */
    double overflow = (footprint - capacity) / (footprint - cache->resident / 2);
    return MAX(first_uses, overflow);
}
