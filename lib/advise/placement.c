#include "advise/placement.h"

#include "advise/heap.h"
#include "model/layout.h"
#include "model/split.h"

/* What moves goes to an address space of its own, where it cannot come to share lines with what
 * used to be there. */
enum area { AREA_ROWS = 1, AREA_COLD, AREA_POOL, AREA_HEAP };

/* These mirror include/cachefit/pool.h. */
enum { SLAB = 1 << 16, SLAB_HEADER = 640, MAX_SLOTS = 4096, MAX_POOLED = 8191, COLD_ALIGN = 16 };

/* And these include/cachefit/groups.h. */
enum { COLUMN_SHIFT = 40, STAGGER = 256, MOST_SLOTS = 1 << 30 };

/* glibc maps larger blocks on their own. */
enum { MMAP_THRESHOLD = 128 << 10 };

static uint64_t area(enum area which)
{
    return (uint64_t)which << AREA_SHIFT;
}

static uint64_t round_up(uint64_t value, uint64_t multiple)
{
    return (value + multiple - 1) / multiple * multiple;
}

static uint32_t split_shape(struct arena *arena, const struct record *record,
                            const struct plan *plan, struct shape *shape)
{
    struct split split = split_compute(arena, record, plan);
    for (uint32_t i = 0; i < record->field_count; i++) {
        const struct record *part = plan->is_cold[i] ? &split.cold : &split.hot;
        shape->offset_bits[i] = part->fields[split.position[i]].offset_bits;
    }
    shape->size = split.hot.size;
    shape->cold_size = split.cold.size;
    shape->pointer_offset = field_offset(&split.hot.fields[split.hot.field_count - 1]);
    return split.hot.align;
}

static void group_shape(struct arena *arena, const struct record *record, const struct plan *plan,
                        struct shape *shape)
{
    shape->group = plan->group;
    shape->group_sizes = NEW(arena, uint64_t, plan->group_count);
    for (uint32_t k = 0; k < plan->group_count; k++) {
        struct group_part part = group_compute(arena, record, plan, k);
        for (uint32_t i = 0; i < part.record.field_count; i++)
            shape->offset_bits[part.fields[i]] = part.record.fields[i].offset_bits;
        shape->group_sizes[k] = part.record.size;
        *(k ? &shape->cold_size : &shape->size) += part.record.size;
    }
    shape->is_pooled = true;
    shape->stride = shape->size;
}

uint64_t group_address(const struct shape *shape, struct home home, uint32_t number)
{
    return home.hot + number * ((UINT64_C(1) << COLUMN_SHIFT) + STAGGER) +
           home.cold * shape->group_sizes[number];
}

static struct home group_home(const struct object *object, uint64_t old_size)
{
    uint64_t process = object->address >> PROCESS_SHIFT << PROCESS_SHIFT;
    uint64_t slot = object->slot != NONE ? object->slot : object->address / old_size % MOST_SLOTS;
    return (struct home){area(AREA_POOL) + process, slot};
}

struct shape shape_of(struct arena *arena, const struct record *record,
                      const struct verdict *verdict, const struct plan *plan)
{
    struct shape shape = {.offset_bits = NEW(arena, uint64_t, record->field_count),
                          .is_cold = plan->is_cold};
    if (plan->group) {
        group_shape(arena, record, plan, &shape);
        return shape;
    }
    uint64_t align = record->align;
    if (plan->is_cold)
        align = split_shape(arena, record, plan, &shape);
    else
        shape.size = layout_compute(record, plan->order, shape.offset_bits);
    shape.is_pooled =
        shape.size <= MAX_POOLED && shape.cold_size <= SLAB &&
        (plan->changes & POOL_CHANGES || (plan->is_cold && verdict_allows(verdict, CHANGE_POOL)));
    align = MAX(MAX(align, verdict->life.alignment), 1);
    shape.stride = round_up(MAX(shape.size, sizeof(void *)), align);
    return shape;
}

uint64_t shape_block_size(const struct shape *shape)
{
    return shape->is_cold ? round_up(shape->size, COLD_ALIGN) + shape->cold_size : shape->size;
}

static struct home pool_home(const struct shape *shape, const struct object *object, uint32_t slot)
{
    uint64_t count = MIN(MAX((SLAB - SLAB_HEADER) / shape->stride, 1), MAX_SLOTS);
    uint64_t span = round_up(SLAB + count * shape->cold_size + 1, 64);
    uint64_t process = object->address >> PROCESS_SHIFT << PROCESS_SHIFT;
    uint64_t slab = area(AREA_POOL) + process + slot / count * span;
    return (struct home){slab + SLAB_HEADER + slot % count * shape->stride,
                         slab + SLAB + slot % count * shape->cold_size};
}

/* Its address if the objects of its array or row had that size. */
static uint64_t resized_address(const struct object *object, uint64_t old_size, uint64_t size)
{
    uint64_t old_stride = spacing_stride(object->spacing, old_size);
    uint64_t stride = spacing_stride(object->spacing, size);
    if (object->spacing == SPACING_FIXED || stride == old_stride)
        return object->address;
    uint64_t index = (object->address - object->origin) / old_stride;
    return area(AREA_ROWS) + object->origin + index * stride;
}

static struct home unpooled_home(const struct shape *shape, const struct object *object,
                                 uint64_t old_size)
{
    if (object->slot != NONE || object->spacing == SPACING_HEAP) {
        uint64_t block = resized_address(object, old_size, shape_block_size(shape));
        return (struct home){block, block + round_up(shape->size, COLD_ALIGN)};
    }
    uint64_t index = (object->address - object->origin) / MAX(old_size, 1);
    return (struct home){resized_address(object, old_size, shape->size),
                         area(AREA_COLD) + object->origin + index * shape->cold_size};
}

/* The other small blocks close up behind the nodes that leave, unless they have used that memory
 * themselves at some time. */
static uint64_t *close_heap(struct arena *arena, const struct sample *sample, uint32_t record)
{
    uint64_t *moves = NEW(arena, uint64_t, sample->blocks.len), freed = 0, end = 0;
    for (size_t i = 0; i < sample->blocks.len; i++) {
        const struct block *block = &sample->blocks.at[i];
        uint64_t own_end = block->address + block->size;
        bool is_alone =
            block->address >= end && (i + 1 == sample->blocks.len || block[1].address >= own_end);
        if (block->record == record && is_alone) {
            freed += spacing_stride(SPACING_HEAP, block->size);
        } else if (freed && block->size < MMAP_THRESHOLD) {
            uint64_t align = block->record == NONE
                                 ? 1
                                 : MAX(sample->program->records.at[block->record].align, 1);
            freed -= freed % align;
            moves[i] = area(AREA_HEAP) - freed;
        }
        end = MAX(end, own_end);
    }
    return moves;
}

struct placement placement_create(struct arena *arena, const struct sample *sample, uint32_t record,
                                  const struct shape *shape, const struct chains *chains)
{
    struct placement placement = {*shape, NEW(arena, uint32_t, sample->objects.len),
                                  NEW(arena, struct home, sample->objects.len),
                                  shape->is_pooled ? close_heap(arena, sample, record) : NULL};
    const uint32_t *slots =
        chains ? chains_place(arena, sample, record, chains, shape->stride) : NULL;
    for (uint32_t i = 0; i < sample->objects.len; i++) {
        const struct object *object = &sample->objects.at[i];
        if (object->record != record) {
            placement.holders[i] =
                object->parent == NONE ? NONE : placement.holders[object->parent];
            continue;
        }
        placement.holders[i] = i;
        uint64_t old_size = sample->program->records.at[record].size;
        if (shape->group)
            placement.homes[i] = group_home(object, MAX(old_size, 1));
        else if (shape->is_pooled && object->slot != NONE)
            placement.homes[i] = pool_home(shape, object, slots ? slots[i] : object->slot);
        else
            placement.homes[i] = unpooled_home(shape, object, old_size);
    }
    return placement;
}
