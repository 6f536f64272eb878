#include "report/drawing.h"

#include "model/layout.h"
#include "model/split.h"
#include "report/words.h"

#include <inttypes.h>
#include <math.h>

enum { BAR_WIDTH = 10, MAX_NAME_WIDTH = 32, MIN_NAME_WIDTH = 16, MAX_WARM_ROWS = 12, MIN_FOLD = 3 };

/* A field with a smaller share of the busiest field's accesses is cool. */
static const double cool_share = 0.02;

struct drawing {
    struct text *out;
    const struct record *record;
    const struct usage *usage;
    const uint32_t *order;
    uint64_t *offset_bits; /* by field */
    uint32_t line_size;
    bool has_counts;
    int name_width;
    double hottest, fold_below;
    uint64_t end, line; /* the byte and the cache line that the rows have reached */
};

static uint32_t field_at(const struct drawing *drawing, uint32_t position)
{
    return drawing->order ? drawing->order[position] : position;
}

static uint64_t start_of(const struct drawing *drawing, uint32_t field)
{
    return drawing->offset_bits[field] / 8;
}

static uint64_t end_of(const struct drawing *drawing, uint32_t field)
{
    return (drawing->offset_bits[field] + layout_width(&drawing->record->fields[field]) + 7) / 8;
}

static void start_row(struct drawing *drawing, uint64_t start, uint64_t end)
{
    uint64_t line = start / drawing->line_size;
    if (line > drawing->line)
        text_printf(drawing->out, "    ------------  line %" PRIu64 ", from byte %" PRIu64 "\n",
                    line + 1, line * drawing->line_size);
    drawing->line = line;
    drawing->end = MAX(drawing->end, end);
    text_printf(drawing->out, "    %6" PRIu64 " %5" PRIu64 "  ", start, end - start);
}

static void draw_gap(struct drawing *drawing, uint64_t end, const char *name)
{
    if (end <= drawing->end)
        return;
    start_row(drawing, drawing->end, end);
    text_printf(drawing->out, "(%s)\n", name);
}

static const char *label_of(struct arena *arena, const struct field *field)
{
    if (field->is_bitfield)
        return arena_printf(arena, "%s:%u", field->name, field->bit_width);
    return field->is_anonymous ? arena_printf(arena, "{%s, ...}", field->name) : field->name;
}

static void draw_field(struct drawing *drawing, uint32_t field)
{
    struct text *out = drawing->out;
    const char *label = label_of(out->arena, &drawing->record->fields[field]);
    double accesses = field_accesses(drawing->usage, field);
    start_row(drawing, start_of(drawing, field), end_of(drawing, field));
    if (accesses <= 0) {
        text_printf(out, "%s\n", label);
        return;
    }
    int bar = (int)lround(BAR_WIDTH * accesses / drawing->hottest);
    text_printf(out, "%-*s", drawing->name_width, label);
    if (drawing->has_counts)
        text_printf(out, " %6s %6s", count_words(out->arena, drawing->usage->fields[field].reads),
                    count_words(out->arena, drawing->usage->fields[field].writes));
    text_printf(out, "  %.*s\n", MAX(bar, 1), bar ? "##########" : ".");
}

static void draw_folded(struct drawing *drawing, uint32_t position, uint32_t count)
{
    uint32_t first = field_at(drawing, position), last = field_at(drawing, position + count - 1);
    const struct field *fields = drawing->record->fields;
    start_row(drawing, start_of(drawing, first), end_of(drawing, last));
    text_printf(drawing->out, "%s ... %s (%u fields)\n", fields[first].name, fields[last].name,
                count);
}

static uint32_t cool_run(const struct drawing *drawing, uint32_t position)
{
    uint32_t end = position;
    while (end < drawing->record->field_count &&
           field_accesses(drawing->usage, field_at(drawing, end)) < drawing->fold_below)
        end++;
    return end - position;
}

static int compare_descending(const void *left, const void *right)
{
    return COMPARE(*(const double *)right, *(const double *)left);
}

/* A small struct is drawn whole. A large one keeps its busiest fields, and any that tie. */
static double fold_threshold(const struct drawing *drawing)
{
    uint32_t count = drawing->record->field_count;
    if (count <= MAX_WARM_ROWS + MIN_FOLD)
        return 0;
    double *accesses = NEW(drawing->out->arena, double, count);
    for (uint32_t i = 0; i < count; i++)
        accesses[i] = field_accesses(drawing->usage, i);
    qsort(accesses, count, sizeof *accesses, compare_descending);
    double least = MAX(accesses[MAX_WARM_ROWS - 1] * (1 - cool_share), accesses[0] * cool_share);
    return least > 0 ? least : 1;
}

static void draw_rows(struct drawing *drawing, uint64_t size)
{
    text_printf(drawing->out, "    offset  size  %-*s%s\n", drawing->name_width, "field",
                drawing->has_counts ? "  reads writes  heat (measured)" : "  heat (estimated)");
    for (uint32_t position = 0; position < drawing->record->field_count;) {
        uint32_t field = field_at(drawing, position), cool = cool_run(drawing, position);
        draw_gap(drawing, start_of(drawing, field), "hole");
        if (cool >= MIN_FOLD)
            draw_folded(drawing, position, cool);
        else
            draw_field(drawing, field);
        position += cool >= MIN_FOLD ? cool : 1;
    }
    draw_gap(drawing, size, "padding");
}

static void draw_record(struct text *out, const struct report *report, const struct record *record,
                        const struct usage *usage, const uint32_t *order)
{
    struct drawing drawing = {.out = out,
                              .record = record,
                              .usage = usage,
                              .order = order,
                              .offset_bits = NEW(out->arena, uint64_t, record->field_count),
                              .line_size = report->machine->line_size,
                              .has_counts = report->findings.basis == BASIS_SIMULATED,
                              .name_width = MIN_NAME_WIDTH,
                              .hottest = most_accesses(usage, record)};
    for (uint32_t i = 0; i < record->field_count; i++) {
        int width = (int)strlen(label_of(out->arena, &record->fields[i]));
        drawing.name_width = MAX(drawing.name_width, MIN(width, MAX_NAME_WIDTH));
        drawing.offset_bits[i] = record->fields[i].offset_bits;
    }
    drawing.fold_below = report->is_focused ? 0 : fold_threshold(&drawing);
    draw_rows(&drawing, order ? layout_compute(record, order, drawing.offset_bits) : record->size);
}

void draw_layout(struct text *out, const struct report *report, const struct finding *finding,
                 const struct plan *plan)
{
    const struct record *record = &report->program->records.at[finding->record];
    if (!plan || !plan->is_cold) {
        draw_record(out, report, record, &finding->usage, plan ? plan->order : NULL);
        return;
    }
    struct split split = split_compute(out->arena, record, plan);
    struct usage usage = {.fields = NEW(out->arena, struct field_usage, split.hot.field_count)};
    for (uint32_t i = 0; finding->usage.fields && i + 1 < split.hot.field_count; i++)
        usage.fields[i] = finding->usage.fields[split.order[i]];
    split.hot.fields[split.hot.field_count - 1].name = "(pointer to the cold part)";
    draw_record(out, report, &split.hot, &usage, NULL);
}
