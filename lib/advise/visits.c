#include "advise/visits.h"

/* The thesis cuts a run into intervals by the clock. Counting accesses is repeatable, and this many
 * touch about as many lines as a first-level cache holds. */
enum { INTERVAL = 1024, WORD_BITS = 64 };

struct open_visit {
    uint32_t object;
    size_t first_word; /* of its set of fields */
};

struct collector {
    struct arena *arena, scratch;
    const struct sample *sample;
    struct visits *all;
    struct map kinds;
    uint32_t *open_index; /* by object: 1 + its place in `open`, or 0 */
    VEC(struct open_visit) open;
    VEC(uint64_t) words;
};

static size_t word_count(const struct record *record)
{
    return (record->field_count + WORD_BITS - 1) / WORD_BITS;
}

static uint64_t *open_fields(struct collector *collector, uint32_t object,
                             const struct record *record)
{
    if (!collector->open_index[object]) {
        PUSH(&collector->scratch, collector->open,
             (struct open_visit){object, collector->words.len});
        collector->open_index[object] = (uint32_t)collector->open.len;
        for (size_t i = 0; i < word_count(record); i++)
            PUSH(&collector->scratch, collector->words, 0);
    }
    return &collector->words.at[collector->open.at[collector->open_index[object] - 1].first_word];
}

static void widen(struct span *span, uint64_t start, uint64_t end)
{
    span->start = span->end ? MIN(span->start, start) : start;
    span->end = MAX(span->end, end);
}

static void note_touch(struct collector *collector, const struct touch *touch, uint32_t id)
{
    const struct object *object = &collector->sample->objects.at[id];
    const struct record *record = &collector->sample->program->records.at[object->record];
    struct visits *visits = &collector->all[object->record];
    uint64_t start = touch->address - object->address, end = start + touch->width;
    uint32_t first = record->is_union ? NONE : field_from(record, start);
    for (uint32_t i = first; i < record->field_count; i++) {
        const struct field *field = &record->fields[i];
        uint64_t offset = field_offset(field), from = MAX(start, offset);
        uint64_t to = field->is_flexible ? end : MIN(end, field_end(field));
        if (from >= end)
            return;
        if (from >= to)
            continue;
        if (!visits->spans)
            visits->spans = NEW(collector->arena, struct span, record->field_count);
        widen(&visits->spans[i], from - offset, to - offset);
        open_fields(collector, id, record)[i / WORD_BITS] |= UINT64_C(1) << (i % WORD_BITS);
    }
}

static void close_visit(struct collector *collector, const struct open_visit *open, double weight)
{
    uint32_t index = collector->sample->objects.at[open->object].record;
    const struct record *record = &collector->sample->program->records.at[index];
    struct visits *visits = &collector->all[index];
    const uint64_t *words = &collector->words.at[open->first_word];
    uint64_t key = hash_bytes(hash_mix(0, index), words, word_count(record) * sizeof *words);
    uint32_t *kind = map_slot(&collector->scratch, &collector->kinds, key);
    if (*kind == NONE) {
        struct visit visit = {0};
        for (uint32_t i = 0; i < record->field_count; i++)
            if (words[i / WORD_BITS] >> (i % WORD_BITS) & 1)
                PUSH(collector->arena, visit.fields, i);
        *kind = (uint32_t)visits->kinds.len;
        PUSH(collector->arena, visits->kinds, visit);
    }
    visits->kinds.at[*kind].weight += weight;
    collector->open_index[open->object] = 0;
}

static void collect_interval(struct collector *collector, size_t first, size_t end, double weight)
{
    const struct sample *sample = collector->sample;
    for (size_t i = first; i < end; i++) {
        const struct touch *touch = &sample->touches.at[i];
        for (uint32_t id = touch->object; id != NONE; id = sample->objects.at[id].parent)
            note_touch(collector, touch, id);
    }
    EACH (const struct open_visit, open, collector->open)
        close_visit(collector, open, weight);
    collector->open.len = collector->words.len = 0;
}

static void find_alignments(const struct sample *sample, struct visits *all)
{
    for (size_t i = 0; i < sample->program->records.len; i++)
        all[i].alignment = MAX(sample->program->records.at[i].align, HEAP_ALIGNMENT);
    EACH (const struct object, object, sample->objects)
        while (object->address % all[object->record].alignment)
            all[object->record].alignment /= 2;
}

static int compare_visits(const void *left, const void *right)
{
    const struct visit *a = left, *b = right;
    if (a->weight != b->weight)
        return COMPARE(b->weight, a->weight);
    for (size_t i = 0; i < MIN(a->fields.len, b->fields.len); i++)
        if (a->fields.at[i] != b->fields.at[i])
            return COMPARE(a->fields.at[i], b->fields.at[i]);
    return COMPARE(a->fields.len, b->fields.len);
}

void visits_sort(struct visits *visits)
{
    SORT(visits->kinds, compare_visits);
}

struct visits *visits_collect(struct arena *arena, const struct sample *sample)
{
    size_t records = sample->program->records.len;
    struct collector collector = {
        .arena = arena, .sample = sample, .all = NEW(arena, struct visits, records)};
    collector.open_index = NEW(&collector.scratch, uint32_t, sample->objects.len);
    double intervals = 0;
    EACH (const struct stretch, stretch, sample->stretches)
        for (size_t i = stretch->first; i < stretch->end; i += INTERVAL) {
            collect_interval(&collector, i, MIN(i + INTERVAL, stretch->end), stretch->weight);
            intervals += stretch->weight;
        }
    find_alignments(sample, collector.all);
    for (size_t i = 0; i < records; i++) {
        collector.all[i].intervals = intervals;
        visits_sort(&collector.all[i]);
    }
    arena_free(&collector.scratch);
    return collector.all;
}
