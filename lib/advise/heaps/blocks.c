#include "advise/heaps/blocks.h"

enum { REGION_SHIFT = 16, MOST_LOOKS = 64, MOST_REGIONS = 1 << 22 };

static uint64_t region_key(uint32_t process, uint64_t region)
{
    return (uint64_t)process << 40 ^ region;
}

static int compare_small(const void *left, const void *right)
{
    const struct allocation *a = *(const struct allocation *const *)left,
                            *b = *(const struct allocation *const *)right;
    if (a->process != b->process)
        return COMPARE(a->process, b->process);
    return a->address != b->address ? COMPARE(a->address, b->address) : COMPARE(a, b);
}

/* A block that is like the last one there adds nothing. */
static void add_large(struct arena *arena, struct blocks *blocks, uint32_t index)
{
    const struct allocation *all = blocks->run->allocations.at, *block = &all[index];
    uint64_t first = block->address >> REGION_SHIFT;
    uint64_t count =
        MIN(((block->address + block->size - 1) >> REGION_SHIFT) - first + 1, MOST_REGIONS);
    for (uint64_t region = first; region < first + count; region++) {
        uint32_t *list = map_slot(arena, &blocks->regions, region_key(block->process, region));
        if (*list == NONE) {
            *list = (uint32_t)blocks->lists.len;
            PUSH(arena, blocks->lists, (indexes){0});
        }
        indexes *here = &blocks->lists.at[*list];
        const struct allocation *last = here->len ? &all[LAST(*here)] : NULL;
        if (!last || last->address != block->address || last->size != block->size ||
            last->probe != block->probe)
            PUSH(arena, *here, index);
    }
}

struct blocks blocks_index(struct arena *arena, const struct run *run)
{
    struct blocks blocks = {.run = run};
    for (uint32_t i = 0; i < run->allocations.len; i++)
        if (run->allocations.at[i].size >> REGION_SHIFT)
            add_large(arena, &blocks, i);
        else
            PUSH(arena, blocks.small, &run->allocations.at[i]);
    SORT(blocks.small, compare_small);
    return blocks;
}

static bool holds(const struct allocation *block, const struct burst *burst, uint64_t address)
{
    return block->process == burst->process && address - block->address < block->size;
}

static const struct allocation *find_large(const struct blocks *blocks, const struct burst *burst,
                                           uint64_t address)
{
    uint32_t list = map_get(&blocks->regions, region_key(burst->process, address >> REGION_SHIFT));
    if (list == NONE)
        return NULL;
    const indexes *here = &blocks->lists.at[list];
    const struct allocation *all = blocks->run->allocations.at;
    size_t low = 0;
    for (size_t high = here->len; low < high;) {
        size_t middle = low + (high - low) / 2;
        *(all[here->at[middle]].born <= burst->end ? &low : &high) =
            middle + (all[here->at[middle]].born <= burst->end);
    }
    for (size_t back = 1; back <= MIN(low, MOST_LOOKS); back++)
        if (holds(&all[here->at[low - back]], burst, address))
            return &all[here->at[low - back]];
    return NULL;
}

static const struct allocation *find_small(const struct blocks *blocks, const struct burst *burst,
                                           uint64_t address)
{
    size_t low = 0;
    for (size_t high = blocks->small.len; low < high;) {
        size_t middle = low + (high - low) / 2;
        const struct allocation *block = blocks->small.at[middle];
        bool is_before = block->process != burst->process ? block->process < burst->process
                                                          : block->address <= address;
        *(is_before ? &low : &high) = middle + is_before;
    }
    const struct allocation *found = NULL;
    for (size_t back = 1; back <= MIN(low, MOST_LOOKS); back++) {
        const struct allocation *block = blocks->small.at[low - back];
        if (!holds(block, burst, address))
            break;
        found = block;
        if (block->born <= burst->end)
            break;
    }
    return found;
}

const struct allocation *blocks_find(const struct blocks *blocks, const struct burst *burst,
                                     uint64_t address)
{
    const struct allocation *large = find_large(blocks, burst, address);
    const struct allocation *small =
        large && large->died >= burst->start ? NULL : find_small(blocks, burst, address);
    return small && (!large || small > large) ? small : large;
}
