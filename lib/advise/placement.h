/* Where a plan would put the objects and fields of its struct. The replay knows a plan only
 * through this, so a change to allocation is a matter of giving other addresses here. */
#ifndef ADVISE_PLACEMENT_H
#define ADVISE_PLACEMENT_H

#include "advise/sample.h"
#include "model/plan.h"

struct placement {
    const struct sample *sample;
    uint32_t record;
    uint64_t *offset_bits; /* by field */
    uint32_t *holders;     /* by object: itself or the one around it that has the struct, or NONE */
    uint64_t *addresses;   /* by holder */
};

struct placement placement_create(struct arena *arena, const struct sample *sample,
                                  const struct plan *plan);

/* The new address of the field's first byte. */
static inline uint64_t placement_field(const struct placement *placement, uint32_t holder,
                                       uint32_t field)
{
    return placement->addresses[holder] + placement->offset_bits[field] / 8;
}

#endif
