/* Where a plan would put the objects and fields of its struct. The replay knows a plan only
 * through this, so a change to allocation is a matter of giving other addresses here. */
#ifndef ADVISE_PLACEMENT_H
#define ADVISE_PLACEMENT_H

#include "advise/chains.h"
#include "model/verdict.h"

/* The struct as a plan leaves it. */
struct shape {
    uint64_t size, cold_size; /* without a split, the whole struct and 0 */
    uint64_t *offset_bits;    /* by field, within its part */
    const bool *is_cold;      /* by field, or NULL */
    uint64_t pointer_offset;  /* of the hot part's pointer to the cold one */
    const uint32_t *group;    /* by field, or NULL */
    uint64_t *group_sizes;
    bool is_pooled;
    uint64_t stride; /* between the slots of its pool */
};

struct shape shape_of(struct arena *arena, const struct record *record,
                      const struct verdict *verdict, const struct plan *plan);

/* The size of an object that keeps both its parts in one block. */
uint64_t shape_block_size(const struct shape *shape);

struct home {
    uint64_t hot, cold; /* with groups: where the pool is, and the slot */
};

/* The address of one group of the object. */
uint64_t group_address(const struct shape *shape, struct home home, uint32_t number);

struct placement {
    struct shape shape;
    uint32_t *holders;  /* by object: itself or the one around it that has the struct, or NONE */
    struct home *homes; /* by holder */
    uint64_t *moves;    /* by block: what to add to its addresses; NULL if the heap stays */
};

/* `chains` is NULL unless nodes are allocated near each other. */
struct placement placement_create(struct arena *arena, const struct sample *sample, uint32_t record,
                                  const struct shape *shape, const struct chains *chains);

#endif
