#include "advise/meter.h"

#include "model/layout.h"

struct meter meter_create(struct arena *arena, const struct record *record,
                          const struct visits *visits, uint32_t line_size, uint32_t alignment,
                          size_t kind_limit)
{
    uint32_t grain = MIN(MAX(alignment, 1), line_size);
    size_t kinds = MIN(visits->kinds.len, kind_limit);
    struct meter meter = {.record = record,
                          .visits = visits,
                          .kind_count = kinds,
                          .kinds_of = NEW(arena, indexes, record->field_count),
                          .steps = record->field_count + kinds,
                          .grain_shift = __builtin_ctz(grain),
                          .lines_per_grain = (double)grain / line_size,
                          .offset_bits = NEW(arena, uint64_t, record->field_count),
                          .readings = NEW(arena, struct reading, kinds)};
    for (uint32_t kind = 0; kind < kinds; kind++) {
        EACH (const uint32_t, field, visits->kinds.at[kind].fields)
            PUSH(arena, meter.kinds_of[*field], kind);
        meter.steps += visits->kinds.at[kind].fields.len;
    }
    return meter;
}

/* How many line boundaries lie between two bytes, on average over the object's possible starts. */
static double boundaries(const struct meter *meter, uint64_t from, uint64_t to)
{
    uint64_t grains = (to >> meter->grain_shift) - (from >> meter->grain_shift);
    return (double)grains * meter->lines_per_grain;
}

/* Bytes come in ascending order, though bit-fields may share one. */
static void add_bytes(const struct meter *meter, struct reading *reading, uint64_t start,
                      uint64_t end)
{
    start = MAX(start, reading->end);
    if (start >= end)
        return;
    double gap = reading->end ? boundaries(meter, reading->end - 1, start) : 1;
    reading->lines += MIN(gap, 1) + boundaries(meter, start, end - 1);
    reading->bytes += end - start;
    reading->end = end;
}

double meter_read(struct meter *meter, const uint32_t *order)
{
    meter->size = layout_compute(meter->record, order, meter->offset_bits);
    memset(meter->readings, 0, meter->kind_count * sizeof *meter->readings);
    for (uint32_t i = 0; i < meter->record->field_count; i++) {
        uint32_t field = order ? order[i] : i;
        uint64_t offset = meter->offset_bits[field] / 8;
        EACH (const uint32_t, kind, meter->kinds_of[field]) {
            struct span span = meter->visits->spans[field];
            add_bytes(meter, &meter->readings[*kind], offset + span.start, offset + span.end);
        }
    }
    double lines = 0;
    for (size_t kind = 0; kind < meter->kind_count; kind++)
        lines += meter->visits->kinds.at[kind].weight * meter->readings[kind].lines;
    return lines;
}

struct block_use meter_block_use(const struct record *record, const struct visits *visits,
                                 uint32_t line_size, const uint32_t *order)
{
    struct arena scratch = {0};
    if (!visits->kinds.len)
        return (struct block_use){0};
    struct meter meter = meter_create(&scratch, record, visits, line_size, line_size, SIZE_MAX);
    double lines = meter_read(&meter, order), bytes = 0;
    for (size_t kind = 0; kind < meter.kind_count; kind++)
        bytes += visits->kinds.at[kind].weight * (double)meter.readings[kind].bytes;
    arena_free(&scratch);
    return lines > 0 ? (struct block_use){lines / visits->intervals, bytes / (lines * line_size)}
                     : (struct block_use){0};
}

struct field_group meter_best_group(struct arena *arena, struct meter *meter, const uint32_t *order)
{
    struct field_group best = {0};
    double most = 0;
    meter_read(meter, NULL);
    const struct reading *before =
        (void *)arena_copy(arena, meter->readings, meter->kind_count * sizeof *before);
    meter_read(meter, order);
    for (size_t kind = 0; kind < meter->kind_count; kind++) {
        const struct visit *visit = &meter->visits->kinds.at[kind];
        double after = meter->readings[kind].lines;
        double saved = visit->weight * (before[kind].lines - after);
        if (saved > most) {
            most = saved;
            best = (struct field_group){visit->fields, before[kind].lines, after};
        }
    }
    return best;
}
