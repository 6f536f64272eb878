#include "model/layout.h"

static uint64_t round_up(uint64_t value, uint64_t multiple)
{
    return multiple ? (value + multiple - 1) / multiple * multiple : value;
}

/* System V psABI, "Bit-Fields": a bit-field lies within one aligned unit of its declared type,
 * and one of width zero closes that unit. Packing lifts the first rule. */
uint64_t layout_place(const struct record *record, const struct field *field, uint64_t bits)
{
    if (record->is_union)
        return 0;
    uint64_t unit = 8 * (uint64_t)field->align;
    if (!field->is_bitfield || !field->bit_width)
        return round_up(bits, unit);
    bool straddles = unit && bits % unit + field->bit_width > 8 * field->size;
    return round_up(bits, straddles && !field->is_packed ? unit : 8 * (uint64_t)field->bit_align);
}

uint64_t layout_compute(const struct record *record, const uint32_t *order, uint64_t *offset_bits)
{
    uint64_t end = 0;
    for (uint32_t i = 0; i < record->field_count; i++) {
        uint32_t index = order ? order[i] : i;
        const struct field *field = &record->fields[index];
        uint64_t start = layout_place(record, field, end);
        if (offset_bits)
            offset_bits[index] = start;
        end = MAX(end, start + layout_width(field));
    }
    return round_up((end + 7) / 8, record->align);
}

bool layout_is_reproduced(const struct record *record)
{
    uint64_t end = 0;
    for (uint32_t i = 0; i < record->field_count && !record->is_union; i++) {
        const struct field *field = &record->fields[i];
        if (layout_place(record, field, end) != field->offset_bits)
            return false;
        end = field->offset_bits + layout_width(field);
    }
    return layout_compute(record, NULL, NULL) == record->size;
}
