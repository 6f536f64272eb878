/* The layout calculator: where the System V ABIs put a struct's fields in any given order. */
#ifndef MODEL_LAYOUT_H
#define MODEL_LAYOUT_H

#include "model/record.h"

/* The first bit at or after `bits` where the field can start. */
uint64_t layout_place(const struct record *record, const struct field *field, uint64_t bits);

/* The number of bits that the field takes. */
static inline uint64_t layout_width(const struct field *field)
{
    return field->is_bitfield ? field->bit_width : 8 * field->size;
}

/* Lays out the fields order[0..field_count), or all as declared if `order` is NULL, and returns
 * the struct's size. Unless NULL, offset_bits[f] receives the offset of the field with index f. */
uint64_t layout_compute(const struct record *record, const uint32_t *order, uint64_t *offset_bits);

/* Whether the calculator gives the compiler's size and offsets for the declared order. */
bool layout_is_reproduced(const struct record *record);

#endif
