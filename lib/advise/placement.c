#include "advise/placement.h"

#include "model/layout.h"

/* A row that changes its length moves to an address space of its own, where it cannot come to
 * share lines with what used to follow it. */
#define MOVED_ROW (UINT64_C(1) << 63)

static uint64_t resized_address(const struct object *object, uint64_t old_size, uint64_t size)
{
    uint64_t old_stride = spacing_stride(object->spacing, old_size);
    uint64_t stride = spacing_stride(object->spacing, size);
    if (object->spacing == SPACING_FIXED || stride == old_stride)
        return object->address;
    uint64_t index = (object->address - object->origin) / old_stride;
    return (object->origin + index * stride) | MOVED_ROW;
}

struct placement placement_create(struct arena *arena, const struct sample *sample,
                                  const struct plan *plan)
{
    const struct record *record = &sample->program->records.at[plan->record];
    struct placement placement = {sample, plan->record, NEW(arena, uint64_t, record->field_count),
                                  NEW(arena, uint32_t, sample->objects.len),
                                  NEW(arena, uint64_t, sample->objects.len)};
    uint64_t size = layout_compute(record, plan->order, placement.offset_bits);
    for (uint32_t i = 0; i < sample->objects.len; i++) {
        const struct object *object = &sample->objects.at[i];
        if (object->record == plan->record) {
            placement.holders[i] = i;
            placement.addresses[i] = resized_address(object, record->size, size);
        } else {
            placement.holders[i] =
                object->parent == NONE ? NONE : placement.holders[object->parent];
        }
    }
    return placement;
}
