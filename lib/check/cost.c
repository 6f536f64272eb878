#include "check/cost.h"

#include "model/layout.h"

enum { MALLOC_GRAIN = 16, MALLOC_HEADER = 8, MALLOC_LEAST = 32 };

/* Of a struct whose hot lines stay as they are, a further byte costs this much of what it does in
 * one that is read whole: pages and sets fill up sooner. */
static const double sparse_weight = 0.4;

struct lines {
    uint64_t first, end;
};

static struct lines lines_of(const struct known_field *field, uint64_t start, uint32_t line_size)
{
    uint64_t from = start + field->offset + field->used_start;
    uint64_t to = MAX(start + field->offset + field->used_end, from + 1);
    return (struct lines){from / line_size, (to - 1) / line_size + 1};
}

/* The fields are in the order of their offsets. */
static uint64_t count_lines(const struct hot_struct *hot, const strings *fields, uint64_t start,
                            uint32_t line_size)
{
    uint64_t count = 0, end = 0;
    EACH (const struct known_field, field, hot->fields) {
        struct lines lines = lines_of(field, start, line_size);
        if (lines.end > end && strings_have(fields, field->name)) {
            count += lines.end - MAX(lines.first, end);
            end = lines.end;
        }
    }
    return count;
}

static uint32_t start_count(const struct hot_struct *hot, uint32_t line_size)
{
    return MAX(line_size / hot->alignment, 1);
}

struct line_count lines_touched(const struct hot_struct *hot, const strings *fields,
                                uint32_t line_size)
{
    uint64_t sum = 0;
    for (uint64_t i = 0; i < start_count(hot, line_size); i++)
        sum += count_lines(hot, fields, i * hot->alignment, line_size);
    return (struct line_count){(double)sum / start_count(hot, line_size),
                               (double)count_lines(hot, fields, 0, line_size)};
}

double sharing_chance(const struct hot_struct *hot, const char *first, const char *second,
                      uint32_t line_size)
{
    const struct known_field *x = known_field(hot, first), *y = known_field(hot, second);
    uint32_t shared = 0;
    for (uint64_t i = 0; x && y && i < start_count(hot, line_size); i++) {
        struct lines a = lines_of(x, i * hot->alignment, line_size),
                     b = lines_of(y, i * hot->alignment, line_size);
        shared += a.first < b.end && b.first < a.end;
    }
    return (double)shared / start_count(hot, line_size);
}

static double stride_of(enum crowd crowd, uint64_t size)
{
    uint64_t chunk = (size + MALLOC_HEADER + MALLOC_GRAIN - 1) / MALLOC_GRAIN * MALLOC_GRAIN;
    return (double)(crowd == CROWD_HEAP ? MAX(chunk, MALLOC_LEAST) : MAX(size, 1));
}

double growth_cost(const struct hot_struct *old, uint64_t size, uint32_t line_size)
{
    if (old->crowd == CROWD_FEW)
        return 1;
    double before = stride_of(old->crowd, old->size), after = stride_of(old->crowd, size),
           reach = line_size;
    EACH (const struct group, group, old->groups)
        reach = MAX(reach, line_size * lines_touched(old, &group->fields, line_size).average);
    return MAX(MIN(after, reach) / MIN(before, reach), 1 + sparse_weight * (after / before - 1));
}

struct hot_struct laid_out(struct arena *arena, const struct hot_struct *hot,
                           const struct record *record, const uint32_t *order)
{
    struct hot_struct now = *hot;
    uint64_t *offsets = NEW(arena, uint64_t, record->field_count);
    now.size = order ? layout_compute(record, order, offsets) : record->size;
    now.alignment =
        MAX(hot->alignment > MALLOC_GRAIN ? MALLOC_GRAIN : hot->alignment, record->align);
    memset(&now.fields, 0, sizeof now.fields);
    for (uint32_t i = 0; i < record->field_count; i++) {
        struct field field = record->fields[order ? order[i] : i];
        field.offset_bits = order ? offsets[order[i]] : field.offset_bits;
        uint64_t size = field_end(&field) - field_offset(&field);
        const struct known_field *old = known_field(hot, field.name);
        struct known_field known = {field.name, field_offset(&field), size, 0, size};
        if (old && old->used_end - old->used_start != old->size) {
            known.used_end = field.is_flexible ? old->used_end : MIN(old->used_end, size);
            known.used_start = MIN(old->used_start, known.used_end);
        }
        if (*field.name)
            PUSH(arena, now.fields, known);
    }
    return now;
}
