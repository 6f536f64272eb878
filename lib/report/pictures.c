#include "report/pictures.h"

#include "model/layout.h"
#include "model/split.h"
#include "report/words.h"

#include <inttypes.h>
#include <math.h>

enum { MAX_ROWS = 48, MAX_NODES = 16, MAX_EDGES = 48, RADIUS = 105, HEAT_LEVELS = 5 };

const char *html_text(struct arena *arena, const char *string)
{
    struct text out = {.arena = arena};
    for (const char *at = printable(arena, string); *at; at++)
        if (strchr("<>&\"'", *at))
            text_printf(&out, "&#%d;", *at);
        else
            text_add(&out, at, 1);
    return text_string(&out);
}

/* 0 for an unused field; then a level for each factor of ten, up to the busiest field's. */
static int heat_of(const struct usage *usage, const struct record *record, uint32_t field)
{
    double accesses = field == NONE ? 0 : field_accesses(usage, field);
    if (accesses <= 0)
        return 0;
    int below = (int)(log10(most_accesses(usage, record) / accesses) + 0.5);
    return MAX(HEAT_LEVELS - 1 - below, 1);
}

struct box {
    uint64_t start, end;
    const char *name, *title;
    int heat;
};

typedef VEC(struct box) boxes;

/* `original` is the field's index in the declared struct, or NONE for the link to a cold part. */
static struct box box_for(struct arena *arena, const struct record *record,
                          const struct finding *finding, const struct field *field,
                          uint32_t original)
{
    struct field_usage used = original != NONE && finding->usage.fields
                                  ? finding->usage.fields[original]
                                  : (struct field_usage){0};
    const char *title = arena_printf(
        arena, "%s %s: %" PRIu64 " bytes at %" PRIu64 ", %s reads, %s writes", field->type_name,
        field->name, field_end(field) - field_offset(field), field_offset(field),
        count_words(arena, used.reads), count_words(arena, used.writes));
    return (struct box){field_offset(field), field_end(field), html_text(arena, field->name),
                        html_text(arena, original == NONE ? "the pointer to the cold part" : title),
                        heat_of(&finding->usage, record, original)};
}

static bool is_covered_by_one(const boxes *all, uint64_t start, uint64_t end)
{
    EACH (const struct box, box, *all)
        if (box->start < start && box->end > end)
            return true;
    return false;
}

static void draw_row(struct text *out, const boxes *all, uint64_t start, uint64_t size,
                     uint32_t line)
{
    text_printf(out,
                "<div class=row><span class=at>%" PRIu64
                "</span><div class=line><i style=\"width:%.2f%%\"></i>",
                start, 100.0 * (double)MIN(size - start, line) / line);
    EACH (const struct box, box, *all) {
        uint64_t from = MAX(box->start, start), to = MIN(box->end, start + line);
        if (from < to)
            text_printf(out, "<b class=h%d style=\"left:%.2f%%;width:%.2f%%\" title=\"%s\">%s</b>",
                        box->heat, 100.0 * (double)(from - start) / line,
                        100.0 * (double)(to - from) / line, box->title, box->name);
    }
    text_puts(out, "</div></div>\n");
}

/* Lines in the middle of one long field are left out. */
static void draw_rows(struct text *out, const char *caption, const boxes *all, uint64_t size,
                      uint32_t line)
{
    text_printf(out, "<figcaption>%s, %" PRIu64 " bytes</figcaption>\n", caption, size);
    bool has_skipped = false;
    size_t rows = 0;
    for (uint64_t start = 0; start < size; start += line) {
        bool skips = rows >= MAX_ROWS ||
                     (start >= line && is_covered_by_one(all, start - line, start + line));
        if (!skips)
            draw_row(out, all, start, size, line);
        else if (!has_skipped)
            text_puts(out, "<div class=gap>&#8942;</div>\n");
        rows += !skips;
        has_skipped = skips;
    }
}

static void draw_split(struct text *out, const struct record *record, const struct finding *finding,
                       const struct plan *plan, uint32_t line)
{
    struct split split = split_compute(out->arena, record, plan);
    boxes parts[2] = {{0}};
    for (uint32_t i = 0; i < record->field_count; i++) {
        const struct record *part = plan->is_cold[i] ? &split.cold : &split.hot;
        struct box box = box_for(out->arena, record, finding, &part->fields[split.position[i]], i);
        PUSH(out->arena, parts[plan->is_cold[i]], box);
    }
    struct box link =
        box_for(out->arena, record, finding, &split.hot.fields[split.hot.field_count - 1], NONE);
    PUSH(out->arena, parts[0], link);
    draw_rows(out, "After: the hot part", &parts[0], split.hot.size, line);
    draw_rows(out, "The cold part", &parts[1], split.cold.size, line);
}

static void draw_whole(struct text *out, const struct record *record, const struct finding *finding,
                       const uint32_t *order, uint32_t line)
{
    uint64_t *offsets = NEW(out->arena, uint64_t, record->field_count);
    uint64_t size = order ? layout_compute(record, order, offsets) : record->size;
    boxes all = {0};
    for (uint32_t i = 0; i < record->field_count; i++) {
        struct field field = record->fields[i];
        field.offset_bits = order ? offsets[i] : field.offset_bits;
        struct box box = box_for(out->arena, record, finding, &field, i);
        PUSH(out->arena, all, box);
    }
    draw_rows(out, order ? "After" : "As declared", &all, size, line);
}

void draw_byte_map(struct text *out, const struct report *report, const struct finding *finding,
                   const struct plan *plan)
{
    const struct record *record = &report->program->records.at[finding->record];
    text_puts(out, "<figure class=map>\n");
    if (plan && plan->is_cold)
        draw_split(out, record, finding, plan, report->machine->line_size);
    else
        draw_whole(out, record, finding, plan ? plan->order : NULL, report->machine->line_size);
    text_puts(out, "</figure>\n");
}

struct point {
    double x, y;
};

/* The fields of the heaviest edges go round a circle, in declared order. */
static struct point *place_nodes(struct arena *arena, const struct record *record,
                                 const affinities *edges, bool *is_shown)
{
    uint32_t count = 0, placed = 0;
    EACH (const struct affinity, edge, *edges) {
        uint32_t added = !is_shown[edge->first] + !is_shown[edge->second];
        if (count + added <= MAX_NODES) {
            is_shown[edge->first] = is_shown[edge->second] = true;
            count += added;
        }
    }
    struct point *points = NEW(arena, struct point, record->field_count);
    for (uint32_t i = 0; i < record->field_count; i++) {
        double angle = 2 * M_PI * (placed + 0.5) / MAX(count, 1);
        points[i] = (struct point){sin(angle), -cos(angle)};
        placed += is_shown[i];
    }
    return points;
}

void draw_affinities(struct text *out, const struct report *report, const struct finding *finding)
{
    const struct record *record = &report->program->records.at[finding->record];
    affinities edges = heaviest_edges(out->arena, &finding->usage, MAX_EDGES);
    if (!edges.len)
        return;
    bool *is_shown = NEW(out->arena, bool, record->field_count);
    const struct point *at = place_nodes(out->arena, record, &edges, is_shown);
    text_puts(out, "<figure><figcaption>Fields that are used together</figcaption>\n"
                   "<svg viewBox=\"-250 -130 500 260\" role=img aria-label=\"affinity graph\">\n");
    EACH (const struct affinity, edge, edges)
        if (is_shown[edge->first] && is_shown[edge->second])
            text_printf(out,
                        "<path d=\"M%.0f %.0fL%.0f %.0f\" stroke-width=\"%.1f\"><title>%s "
                        "times</title></path>\n",
                        RADIUS * at[edge->first].x, RADIUS * at[edge->first].y,
                        RADIUS * at[edge->second].x, RADIUS * at[edge->second].y,
                        0.4 + 6 * edge->weight / edges.at[0].weight,
                        count_words(out->arena, edge->weight));
    for (uint32_t i = 0; i < record->field_count; i++)
        if (is_shown[i])
            text_printf(out,
                        "<circle class=h%d cx=\"%.0f\" cy=\"%.0f\" r=\"8\"/><text x=\"%.0f\" "
                        "y=\"%.0f\" text-anchor=\"%s\">%s</text>\n",
                        heat_of(&finding->usage, record, i), RADIUS * at[i].x, RADIUS * at[i].y,
                        RADIUS * at[i].x + copysign(13, at[i].x), (RADIUS + 8) * at[i].y + 4,
                        at[i].x < 0 ? "end" : "start",
                        html_text(out->arena, record->fields[i].name));
    text_puts(out, "</svg></figure>\n");
}
