#include "advise/heap.h"

enum {
    MAX_ROW_GAP = 1024,    /* unseen objects between two that are taken to be in one row */
    MAX_HEAP_GAP = 1 << 28 /* bytes between two nodes that are taken to be in one heap */
};

/* glibc's malloc adds an 8-byte header, rounds up to 16 and gives out no less than 32. */
uint64_t spacing_stride(enum spacing spacing, uint64_t size)
{
    return spacing == SPACING_HEAP ? MAX((size + 8 + 15) / 16 * 16, 32) : MAX(size, 1);
}

static int compare_blocks(const void *left, const void *right)
{
    const struct block *a = left, *b = right;
    return a->address != b->address ? COMPARE(a->address, b->address) : COMPARE(a->size, b->size);
}

/* Memory that was given out again in the same size makes one block. */
static void sort_blocks(struct sample *sample)
{
    struct block *blocks = sample->blocks.at;
    size_t sorted = 1, kept = 0;
    while (sorted < sample->blocks.len && compare_blocks(&blocks[sorted - 1], &blocks[sorted]) <= 0)
        sorted++;
    if (sorted < sample->blocks.len)
        SORT(sample->blocks, compare_blocks);
    for (size_t i = 0; i < sample->blocks.len; i++)
        if (!kept || compare_blocks(&blocks[kept - 1], &blocks[i]))
            blocks[kept++] = blocks[i];
        else
            blocks[kept - 1].site = MIN(blocks[kept - 1].site, blocks[i].site);
    sample->blocks.len = kept;
}

/* The number of blocks that start at or before the address. */
static size_t blocks_up_to(const struct sample *sample, uint64_t address)
{
    size_t low = 0, high = sample->blocks.len;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (sample->blocks.at[middle].address <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool holds(const struct block *block, uint64_t address)
{
    return address - block->address < block->size;
}

static void find_touched_blocks(struct sample *sample)
{
    size_t end = 0;
    EACH (struct touch, touch, sample->touches) {
        if (!end || !holds(&sample->blocks.at[end - 1], touch->address))
            end = blocks_up_to(sample, touch->address);
        if (end && holds(&sample->blocks.at[end - 1], touch->address))
            touch->block = (uint32_t)end - 1;
    }
}

static uint64_t size_of(const struct sample *sample, const struct object *object)
{
    return sample->program->records.at[object->record].size;
}

static bool is_array_of(struct block block, uint64_t address, uint64_t size)
{
    uint64_t offset = address - block.address;
    return size && offset < block.size && block.size > size && block.size % size == 0 &&
           offset % size == 0;
}

static bool join_row(struct object *object, struct object *previous, enum spacing spacing,
                     uint64_t size)
{
    uint64_t stride = spacing_stride(spacing, size), gap = object->address - previous->address;
    if (gap % stride || gap / stride > MAX_ROW_GAP ||
        (previous->spacing != SPACING_FIXED && previous->spacing != spacing))
        return false;
    object->spacing = previous->spacing = spacing;
    object->origin = previous->origin;
    return true;
}

/* The allocations show arrays and single nodes. They are only a sample, and leave out static
 * arrays and the program's own pools, so the distance to the last object decides the rest. */
static void find_spacings(struct sample *sample)
{
    struct object *previous = NULL;
    struct block block = {0};
    size_t next = 0;
    EACH (struct object, object, sample->objects) {
        if (object->parent != NONE)
            continue;
        while (next < sample->blocks.len && sample->blocks.at[next].address <= object->address)
            block = sample->blocks.at[next++];
        uint64_t size = size_of(sample, object);
        bool is_node = block.address == object->address;
        if (is_array_of(block, object->address, size)) {
            object->spacing = SPACING_ARRAY;
            object->origin = block.address;
        } else if (previous && previous->record == object->record &&
                   !join_row(object, previous, SPACING_HEAP, size) && !is_node) {
            join_row(object, previous, SPACING_ARRAY, size);
        }
        previous = object;
    }
}

/* The block that holds just this object, or NULL. */
static struct block *own_block(const struct sample *sample, const struct object *object)
{
    if (object->parent != NONE)
        return NULL;
    for (size_t end = blocks_up_to(sample, object->address);
         end && sample->blocks.at[end - 1].address == object->address; end--)
        if (sample->blocks.at[end - 1].size == size_of(sample, object))
            return &sample->blocks.at[end - 1];
    return NULL;
}

/* A block that the sample never touched is taken to hold what the last one like it did. */
static void guess_records(struct arena *scratch, struct sample *sample)
{
    struct map last = {0};
    EACH (const struct object, object, sample->objects) {
        struct block *block = own_block(sample, object);
        if (!block)
            continue;
        block->record = object->record;
        uint32_t *first = map_slot(scratch, &last, hash_mix(block->site, block->size));
        *first = *first == NONE ? object->record : *first;
    }
    EACH (struct block, block, sample->blocks) {
        uint32_t *record = map_slot(scratch, &last, hash_mix(block->site, block->size));
        block->record = *record = block->record == NONE ? *record : block->record;
    }
}

/* One struct's nodes so far, going up through the addresses. */
struct census {
    uint32_t count;
    uint64_t first, last; /* addresses */
};

static uint32_t count_node(struct census *census, uint64_t address, uint64_t unseen)
{
    census->first = census->count ? census->first : address;
    census->last = address;
    census->count += (uint32_t)unseen;
    return census->count++;
}

/* Where the log of allocations ends, nodes are taken to be as dense as they were before. */
static uint32_t unlogged_slot(const struct sample *sample, struct census *census,
                              const struct object *object)
{
    uint64_t gap = object->address - census->last;
    uint64_t stride = spacing_stride(SPACING_HEAP, size_of(sample, object));
    if (!census->count || gap > MAX_HEAP_GAP)
        return object->spacing == SPACING_HEAP ? count_node(census, object->address, 0) : NONE;
    if (object->spacing != SPACING_HEAP)
        stride = MAX(stride, (census->last - census->first) / census->count);
    return count_node(census, object->address, MAX(gap / stride, 1) - 1);
}

/* malloc hands out fresh memory in rising order and freed memory first, as a pool does. So a node's
 * slot in a pool is its rank, by address, among the nodes of its type. */
static void find_slots(struct arena *scratch, struct sample *sample)
{
    struct census *all = NEW(scratch, struct census, sample->program->records.len);
    const struct block *block = NULL;
    size_t next = 0;
    EACH (struct object, object, sample->objects) {
        while (next < sample->blocks.len && sample->blocks.at[next].address <= object->address) {
            block = &sample->blocks.at[next++];
            if (block->record != NONE)
                count_node(&all[block->record], block->address, 0);
        }
        struct census *census = &all[object->record];
        const struct block *own = own_block(sample, object);
        if (own)
            object->slot = own->record == object->record ? census->count - 1
                                                         : count_node(census, object->address, 0);
        else if (sample->lacks_blocks && object->parent == NONE &&
                 object->spacing != SPACING_ARRAY && !(block && holds(block, object->address)))
            object->slot = unlogged_slot(sample, census, object);
    }
}

void heap_index(struct sample *sample)
{
    sort_blocks(sample);
    find_touched_blocks(sample);
}

void heap_survey(struct sample *sample)
{
    struct arena scratch = {0};
    find_spacings(sample);
    guess_records(&scratch, sample);
    find_slots(&scratch, sample);
    arena_free(&scratch);
}
