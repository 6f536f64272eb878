#include "advise/greedy.h"

#include "model/layout.h"

#include <string.h>

struct edge {
    uint32_t field;
    double weight;
};

typedef VEC(struct edge) edges;

struct greedy {
    const struct record *record;
    const bundles *all;
    uint32_t line_size;
    edges *edges;        /* by field */
    uint32_t *bundle_of; /* by field */
    double *heat, *gain; /* by bundle */
    bool *placed;        /* by bundle */

    uint32_t *arrangement, count;
    uint32_t *order, field_count;
    uint64_t *offsets; /* of the fields placed so far */
    uint64_t end_bits;
};

static uint32_t bundle_alignment(const struct record *record, const struct bundle *bundle)
{
    uint32_t align = 1;
    for (uint32_t i = 0; i < bundle->count; i++)
        align = MAX(align, record->fields[bundle->first + i].align);
    return align;
}

/* The bit at which the bundle would start if it came next, and the one after its last. */
static uint64_t next_start(const struct greedy *greedy, uint32_t bundle)
{
    const struct field *first = &greedy->record->fields[greedy->all->at[bundle].first];
    return layout_place(greedy->record, first, greedy->end_bits);
}

static uint64_t next_end(const struct greedy *greedy, uint32_t bundle)
{
    const struct field *fields = &greedy->record->fields[greedy->all->at[bundle].first];
    uint64_t bits = greedy->end_bits;
    for (uint32_t i = 0; i < greedy->all->at[bundle].count; i++)
        bits = layout_place(greedy->record, &fields[i], bits) + layout_width(&fields[i]);
    return bits;
}

static void append(struct greedy *greedy, uint32_t index)
{
    const struct bundle *bundle = &greedy->all->at[index];
    for (uint32_t i = bundle->first; i < bundle->first + bundle->count; i++) {
        const struct field *field = &greedy->record->fields[i];
        uint64_t start = layout_place(greedy->record, field, greedy->end_bits);
        greedy->offsets[i] = start / 8;
        greedy->order[greedy->field_count++] = i;
        greedy->end_bits = start + layout_width(field);
    }
    greedy->placed[index] = true;
    greedy->arrangement[greedy->count++] = index;
}

/* An edge counts by the chance that its ends share a line: (line - distance) / line. */
static void add_gains(struct greedy *greedy, uint32_t placed_field)
{
    const struct field *fields = greedy->record->fields;
    EACH (const struct edge, edge, greedy->edges[placed_field]) {
        uint32_t bundle = greedy->bundle_of[edge->field];
        if (greedy->placed[bundle])
            continue;
        uint64_t within = field_offset(&fields[edge->field]) -
                          field_offset(&fields[greedy->all->at[bundle].first]);
        uint64_t distance = next_start(greedy, bundle) / 8 + within - greedy->offsets[placed_field];
        if (distance < greedy->line_size)
            greedy->gain[bundle] +=
                edge->weight * (double)(greedy->line_size - distance) / greedy->line_size;
    }
}

static double heaviest_free_edge(const struct greedy *greedy, uint32_t index)
{
    const struct bundle *bundle = &greedy->all->at[index];
    double heaviest = 0;
    for (uint32_t i = bundle->first; i < bundle->first + bundle->count; i++)
        EACH (const struct edge, edge, greedy->edges[i])
            if (!greedy->placed[greedy->bundle_of[edge->field]])
                heaviest = MAX(heaviest, edge->weight);
    return heaviest;
}

/* The unplaced bundle in [first, end) with the highest value above zero, or NONE. */
static uint32_t highest(const struct greedy *greedy, const double *values, uint32_t first,
                        uint32_t end)
{
    uint32_t best = NONE;
    for (uint32_t i = first; i < end; i++)
        if (!greedy->placed[i] && values[i] > (best == NONE ? 0 : values[best]))
            best = i;
    return best;
}

/* A field that sets the struct's alignment would leave a large hole anywhere but in front. */
static uint32_t overaligned(const struct greedy *greedy, uint32_t first, uint32_t end)
{
    for (uint32_t i = first; i < end; i++) {
        const struct field *field = &greedy->record->fields[greedy->all->at[i].first];
        if (field->is_aligned && field->align == greedy->record->align && greedy->heat[i] > 0)
            return i;
    }
    return NONE;
}

/* With nothing in reach to be close to, a new cluster starts as the first did. */
static uint32_t choose(struct greedy *greedy, uint32_t first, uint32_t end)
{
    memset(greedy->gain, 0, greedy->all->len * sizeof *greedy->gain);
    for (uint32_t i = greedy->field_count; i > 0; i--) {
        if (greedy->end_bits / 8 - greedy->offsets[greedy->order[i - 1]] >= greedy->line_size)
            break;
        add_gains(greedy, greedy->order[i - 1]);
    }
    uint32_t best =
        greedy->count ? highest(greedy, greedy->gain, first, end) : overaligned(greedy, first, end);
    if (best != NONE)
        return best;
    for (uint32_t i = first; i < end; i++)
        greedy->gain[i] = greedy->placed[i] ? 0 : heaviest_free_edge(greedy, i);
    best = highest(greedy, greedy->gain, first, end);
    return best != NONE ? best : highest(greedy, greedy->heat, first, end);
}

static void fill_hole(struct greedy *greedy, uint64_t hole_end, uint32_t first, uint32_t end)
{
    for (uint32_t i = first; i < end && greedy->end_bits < hole_end; i++)
        if (!greedy->placed[i] && greedy->heat[i] <= 0 && next_end(greedy, i) <= hole_end)
            append(greedy, i);
}

/* Unused bundles that fill no hole come last, as they were declared. */
static void arrange_segment(struct greedy *greedy, uint32_t first, uint32_t end)
{
    for (uint32_t next; (next = choose(greedy, first, end)) != NONE; append(greedy, next)) {
        greedy->placed[next] = true;
        fill_hole(greedy, next_start(greedy, next), first, end);
    }
    for (uint32_t i = first; i < end; i++)
        if (!greedy->placed[i])
            append(greedy, i);
}

static uint32_t segment_end(const bundles *all, uint32_t first)
{
    uint32_t end = first;
    while (end < all->len && all->at[end].segment == all->at[first].segment)
        end++;
    return end;
}

uint32_t *greedy_arrange(struct arena *arena, const struct record *record, const bundles *all,
                         const struct usage *usage, const double *heat, uint32_t line_size)
{
    struct greedy greedy = {.record = record,
                            .all = all,
                            .line_size = line_size,
                            .edges = NEW(arena, edges, record->field_count),
                            .bundle_of = NEW(arena, uint32_t, record->field_count),
                            .heat = NEW(arena, double, all->len),
                            .gain = NEW(arena, double, all->len),
                            .placed = NEW(arena, bool, all->len),
                            .arrangement = NEW(arena, uint32_t, all->len),
                            .order = NEW(arena, uint32_t, record->field_count),
                            .offsets = NEW(arena, uint64_t, record->field_count)};
    for (uint32_t b = 0; b < all->len; b++)
        for (uint32_t i = all->at[b].first; i < all->at[b].first + all->at[b].count; i++) {
            greedy.bundle_of[i] = b;
            greedy.heat[b] += heat[i];
        }
    EACH (const struct affinity, edge, usage->affinities) {
        PUSH(arena, greedy.edges[edge->first], (struct edge){edge->second, edge->weight});
        PUSH(arena, greedy.edges[edge->second], (struct edge){edge->first, edge->weight});
    }
    for (uint32_t first = 0; first < all->len; first = segment_end(all, first))
        arrange_segment(&greedy, first, segment_end(all, first));
    return greedy.arrangement;
}

/* Within each segment the lowest rank first, and equals as declared. */
static uint32_t *ranked_arrange(struct arena *arena, const bundles *all, const double *ranks)
{
    uint32_t *arrangement = NEW(arena, uint32_t, all->len);
    for (uint32_t i = 0; i < all->len; i++) {
        uint32_t at = i;
        for (; at > 0; at--) {
            uint32_t before = arrangement[at - 1];
            if (all->at[before].segment != all->at[i].segment || ranks[before] <= ranks[i])
                break;
            arrangement[at] = before;
        }
        arrangement[at] = i;
    }
    return arrangement;
}

uint32_t *packed_arrange(struct arena *arena, const struct record *record, const bundles *all)
{
    double *ranks = NEW(arena, double, all->len);
    for (size_t i = 0; i < all->len; i++)
        ranks[i] = -(double)bundle_alignment(record, &all->at[i]);
    return ranked_arrange(arena, all, ranks);
}

uint32_t *frequency_arrange(struct arena *arena, const bundles *all, const double *heat)
{
    double *ranks = NEW(arena, double, all->len);
    for (size_t i = 0; i < all->len; i++)
        for (uint32_t k = 0; k < all->at[i].count; k++)
            ranks[i] -= heat[all->at[i].first + k];
    return ranked_arrange(arena, all, ranks);
}

uint32_t *spaced_arrange(struct arena *arena, const struct record *record, const bundles *all,
                         const struct sharing *sharing, uint32_t line_size)
{
    uint32_t *group_of = NEW(arena, uint32_t, record->field_count); /* from 1; 0 for a spacer */
    for (uint32_t i = 0; i <= sharing->writers.len; i++) {
        const indexes *group =
            i < sharing->writers.len ? &sharing->writers.at[i] : &sharing->read_mostly;
        EACH (const uint32_t, field, *group)
            group_of[*field] = i + 1;
    }
    double *ranks = NEW(arena, double, all->len);
    uint64_t gap = 1, filled = 0;
    for (size_t i = 0; i < all->len; i++) {
        const struct bundle *bundle = &all->at[i];
        for (uint32_t k = 0; k < bundle->count; k++)
            ranks[i] = MAX(ranks[i], group_of[bundle->first + k]);
        if (ranks[i] > 0)
            continue;
        ranks[i] = (double)gap + 0.5;
        filled += field_end(&record->fields[bundle->first + bundle->count - 1]) -
                  field_offset(&record->fields[bundle->first]);
        if (filled + record->align >= line_size) {
            gap++;
            filled = 0;
        }
    }
    return ranked_arrange(arena, all, ranks);
}

void arrangement_order(const bundles *all, const uint32_t *arrangement, uint32_t *order)
{
    for (size_t i = 0; i < all->len; i++)
        for (uint32_t k = 0; k < all->at[arrangement[i]].count; k++)
            *order++ = all->at[arrangement[i]].first + k;
}
