#include "advise/heaps/scratchpad.h"

#include "advise/heaps/blocks.h"

enum { LARGEST_TRIED = 2048, VICTIMS_TRIED = 8, MOST_ACCESSES = 4 << 20 };

/* Estimates, in cycles: a hit by the ways' logarithm, the rest of a miss, each entry of the victim
 * buffer that it looks at, and a transfer's start and each byte of it, as on a DMA engine. */
static const double hit_cycles[] = {14, 19, 19, 24}, miss_cycles = 20, victim_cycles = 2;
static const double transfer_cycles = 100, byte_cycles = 0.125;

struct heap_access {
    uint64_t address;
    float weight;
    uint32_t width : 31, writes : 1;
};

typedef VEC(struct heap_access) heap_accesses;

struct entry {
    uint64_t tag;
    bool is_dirty;
};

struct simulator {
    struct geometry_score score;
    struct entry *entries, *victims;
    uint8_t *turns;
    uint32_t victim_turn;
};

/* Past the end of the log of allocations, the heap is taken to go on upwards from its small blocks.
 */
static bool is_unlogged(const struct blocks *blocks, uint64_t address)
{
    return blocks->run->heap_end != UINT64_MAX && blocks->small.len &&
           (address - blocks->small.at[0]->address) >> 34 == 0;
}

static heap_accesses collect(struct arena *arena, const struct profile *profile)
{
    heap_accesses all = {0};
    EACH (const struct run, run, profile->runs) {
        struct blocks blocks = blocks_index(arena, run);
        EACH (const struct burst, burst, run->bursts)
            EACH (const struct event, event, burst->events) {
                const struct probe *probe = &run->probes.at[event->probe];
                if (all.len < MOST_ACCESSES && (blocks_find(&blocks, burst, event->address) ||
                                                is_unlogged(&blocks, event->address)))
                    PUSH(arena, all,
                         (struct heap_access){event->address, (float)burst->weight,
                                              MAX(probe->width, 1),
                                              (probe->access & ACCESS_WRITE) != 0});
            }
    }
    return all;
}

static struct entry *bring_in(struct simulator *s, uint64_t set, uint64_t tag, double weight)
{
    struct geometry geometry = s->score.geometry;
    s->score.cycles += weight * (miss_cycles + victim_cycles * geometry.victims);
    for (uint32_t i = 0; i < geometry.victims; i++)
        if (s->victims[i].tag == tag)
            return &s->victims[i];
    struct entry *entry = &s->entries[set * geometry.ways + s->turns[set]++ % geometry.ways];
    struct entry evicted = *entry;
    if (geometry.victims && evicted.tag) {
        struct entry *victim = &s->victims[s->victim_turn++ % geometry.victims];
        evicted = *victim;
        *victim = *entry;
        s->score.cycles += weight * byte_cycles * geometry.block;
    }
    s->score.stores += evicted.is_dirty ? weight : 0;
    s->score.fetches += weight;
    *entry = (struct entry){tag, false};
    return entry;
}

static void access_block(struct simulator *s, uint64_t block, const struct heap_access *access)
{
    struct geometry geometry = s->score.geometry;
    uint64_t set = block & ((geometry.size >> __builtin_ctz(geometry.block * geometry.ways)) - 1);
    struct entry *entry = &s->entries[set * geometry.ways], *end = entry + geometry.ways;
    while (entry < end && entry->tag != block + 1)
        entry++;
    entry = entry < end ? entry : bring_in(s, set, block + 1, access->weight);
    entry->is_dirty |= access->writes;
}

static struct geometry_score simulate(const heap_accesses *all, struct geometry geometry)
{
    struct arena scratch = {0};
    uint32_t blocks = geometry.size / geometry.block;
    struct simulator s = {{.geometry = geometry},
                          NEW(&scratch, struct entry, blocks),
                          NEW(&scratch, struct entry, geometry.victims),
                          NEW(&scratch, uint8_t, blocks),
                          0};
    int shift = __builtin_ctz(geometry.block);
    double total = 0;
    EACH (const struct heap_access, access, *all) {
        total += access->weight;
        for (uint64_t block = access->address >> shift;
             block <= (access->address + access->width - 1) >> shift; block++)
            access_block(&s, block, access);
    }
    arena_free(&scratch);
    struct geometry_score score = {geometry, s.score.fetches / total, s.score.stores / total,
                                   s.score.cycles / total};
    score.cycles +=
        hit_cycles[__builtin_ctz(geometry.ways)] +
        (score.fetches + score.stores) * (transfer_cycles + byte_cycles * geometry.block);
    return score;
}

static int compare_scores(const void *a, const void *b)
{
    return COMPARE(((const struct geometry_score *)a)->cycles,
                   ((const struct geometry_score *)b)->cycles);
}

geometry_scores scratchpad_rank(struct arena *arena, const struct profile *profile, uint32_t size)
{
    heap_accesses all = collect(arena, profile);
    geometry_scores scores = {0};
    for (uint32_t block = LEAST_BLOCK; all.len && block <= LARGEST_TRIED; block *= 2)
        for (uint32_t ways = 1; ways <= MOST_WAYS && block * ways <= size; ways *= 2)
            for (uint32_t victims = 0; victims <= VICTIMS_TRIED; victims += VICTIMS_TRIED)
                /* The victim buffer comes on top of the size, and must not win by that alone. */
                if (victims * block <= size / 8)
                    PUSH(arena, scores,
                         simulate(&all, (struct geometry){size, block, ways, victims}));
    SORT(scores, compare_scores);
    return scores;
}
