#include "model/split.h"

#include "model/layout.h"

static void append(struct record *part, struct field field)
{
    part->fields[part->field_count++] = field;
    if (*field.name)
        part->align = MAX(part->align, field.align);
}

static void lay_out(struct arena *arena, struct record *part)
{
    uint64_t *offsets = NEW(arena, uint64_t, part->field_count);
    part->size = layout_compute(part, NULL, offsets);
    for (uint32_t i = 0; i < part->field_count; i++)
        part->fields[i].offset_bits = offsets[i];
}

static struct record empty_part(struct arena *arena, const struct record *record)
{
    struct record part = *record;
    part.fields = NEW(arena, struct field, record->field_count + 1);
    part.field_count = 0;
    part.align = 1;
    return part;
}

/* An attribute of the struct itself stays with the hot part. */
static uint32_t own_alignment(const struct record *record)
{
    for (uint32_t i = 0; i < record->field_count; i++)
        if (record->fields[i].align >= record->align)
            return 1;
    return record->align;
}

struct split split_compute(struct arena *arena, const struct record *record,
                           const struct plan *plan)
{
    struct split split = {empty_part(arena, record), empty_part(arena, record),
                          NEW(arena, uint32_t, record->field_count),
                          NEW(arena, uint32_t, record->field_count)};
    split.hot.align = own_alignment(record);
    uint32_t count = 0;
    for (int is_cold = 0; is_cold < 2; is_cold++)
        for (uint32_t i = 0; i < record->field_count; i++) {
            uint32_t field = plan->order ? plan->order[i] : i;
            struct record *part = is_cold ? &split.cold : &split.hot;
            if (plan->is_cold[field] != is_cold)
                continue;
            split.order[count++] = field;
            split.position[field] = part->field_count;
            append(part, record->fields[field]);
        }
    append(&split.hot, (struct field){.name = "cold",
                                      .type_name = "",
                                      .size = sizeof(void *),
                                      .align = sizeof(void *),
                                      .type = NONE});
    lay_out(arena, &split.hot);
    lay_out(arena, &split.cold);
    return split;
}

struct group_part group_compute(struct arena *arena, const struct record *record,
                                const struct plan *plan, uint32_t number)
{
    struct group_part part = {empty_part(arena, record), NEW(arena, uint32_t, record->field_count)};
    part.record.align = number ? 1 : own_alignment(record);
    for (uint32_t i = 0; i < record->field_count; i++) {
        uint32_t field = plan->order ? plan->order[i] : i;
        if (plan->group[field] != number)
            continue;
        part.fields[part.record.field_count] = field;
        append(&part.record, record->fields[field]);
    }
    lay_out(arena, &part.record);
    return part;
}
