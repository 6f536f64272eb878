#include "advise/sharing.h"

enum {
    /* An object that is only handed from thread to thread is used less often by each than this. */
    LEAST_REPEATS = 8,
    MAX_USES = 256, /* of one object that are compared with each other */
    MAX_CONFLICTS = 512
};

/* A thread that writes a field in fewer of its accesses to it than this only reads it. */
static const double least_write_share = 0.02;

/* What one thread did to one field of one object, during one round. */
struct field_use {
    uint32_t object, field, thread;
    uint32_t count, writes;
    double weight; /* of each access */
};

struct collector {
    struct arena *arena, scratch;
    const struct sample *sample;
    uint32_t line_size;
    double least_weight;
    struct sharing *all;
    struct map conflict_ids, written;
    double *neighbour_weights; /* by record */
};

struct tallier {
    struct arena arena;
    struct map ids;
    VEC(struct field_use) uses;
};

static void note_touch(struct tallier *tallier, const struct sample *sample,
                       const struct stretch *stretch, const struct touch *touch, uint32_t id)
{
    const struct object *object = &sample->objects.at[id];
    const struct record *record = &sample->program->records.at[object->record];
    uint32_t field = record->is_union ? NONE : field_from(record, touch->address - object->address);
    if (field == NONE)
        return;
    uint64_t key = hash_mix((uint64_t)id * MAX_FIELDS + field, stretch->thread);
    uint32_t *index = map_slot(&tallier->arena, &tallier->ids, key);
    if (*index == NONE) {
        *index = (uint32_t)tallier->uses.len;
        PUSH(&tallier->arena, tallier->uses,
             (struct field_use){id, field, stretch->thread, .weight = stretch->weight});
    }
    tallier->uses.at[*index].count++;
    tallier->uses.at[*index].writes += (touch->access & ACCESS_WRITE) != 0;
}

static int compare_uses(const void *left, const void *right)
{
    const struct field_use *a = left, *b = right;
    if (a->object != b->object)
        return COMPARE(a->object, b->object);
    return a->field != b->field ? COMPARE(a->field, b->field) : COMPARE(a->thread, b->thread);
}

/* The repeated uses, by object and field. */
static void tally_round(struct tallier *tallier, const struct sample *sample,
                        const struct round *round)
{
    for (size_t s = round->first; s < round->end; s++) {
        const struct stretch *stretch = &sample->stretches.at[s];
        for (size_t i = stretch->first; i < stretch->end; i++) {
            const struct touch *touch = &sample->touches.at[i];
            for (uint32_t id = touch->object; id != NONE; id = sample->objects.at[id].parent)
                note_touch(tallier, sample, stretch, touch, id);
        }
    }
    size_t kept = 0;
    EACH (const struct field_use, use, tallier->uses)
        if (use->count >= LEAST_REPEATS)
            tallier->uses.at[kept++] = *use;
    tallier->uses.len = kept;
    SORT(tallier->uses, compare_uses);
}

static bool is_writing(const struct field_use *use)
{
    return use->writes >= LEAST_REPEATS / 2 && use->writes >= least_write_share * use->count;
}

static double rivalry(const struct field_use *writer, const struct field_use *user)
{
    return MIN(writer->writes * writer->weight, user->count * user->weight);
}

/* Whether the thread writes the field, or any thread if it is NONE. */
static bool writes_field(const struct field_use *uses, size_t count, uint32_t field,
                         uint32_t thread)
{
    for (const struct field_use *use = uses; use < uses + count; use++)
        if (use->field == field && (thread == NONE || use->thread == thread) && is_writing(use))
            return true;
    return false;
}

static void add_conflict(struct collector *collector, uint32_t record, struct conflict conflict)
{
    struct sharing *sharing = &collector->all[record];
    uint64_t key = ((uint64_t)record * MAX_FIELDS + conflict.first) * MAX_FIELDS + conflict.second;
    uint32_t *index = map_slot(&collector->scratch, &collector->conflict_ids, key);
    if (*index != NONE) {
        sharing->conflicts.at[*index].weight += conflict.weight;
        return;
    }
    *index = (uint32_t)sharing->conflicts.len;
    PUSH(collector->arena, sharing->conflicts, conflict);
}

/* Fields that the same threads write move between cores together, and gain from one line. */
static void compare_fields(struct collector *collector, const struct field_use *uses, size_t count)
{
    uint32_t record = collector->sample->objects.at[uses->object].record;
    for (const struct field_use *user = uses; user < uses + count; user++) {
        bool is_read_mostly = !writes_field(uses, count, user->field, NONE);
        if (!is_read_mostly && !is_writing(user))
            continue;
        for (const struct field_use *writer = uses; writer < uses + count; writer++) {
            if (writer->thread == user->thread || writer->field == user->field ||
                !is_writing(writer) ||
                (!is_read_mostly && writes_field(uses, count, writer->field, user->thread)))
                continue;
            map_add(&collector->scratch, &collector->written,
                    (uint64_t)record * MAX_FIELDS + writer->field);
            if (!is_read_mostly)
                map_add(&collector->scratch, &collector->written,
                        (uint64_t)record * MAX_FIELDS + user->field);
            add_conflict(collector, record,
                         (struct conflict){MIN(writer->field, user->field),
                                           MAX(writer->field, user->field), rivalry(writer, user)});
        }
    }
}

static uint64_t line_of(const struct collector *collector, const struct field_use *use)
{
    const struct object *object = &collector->sample->objects.at[use->object];
    const struct record *record = &collector->sample->program->records.at[object->record];
    return (object->address + field_offset(&record->fields[use->field])) / collector->line_size;
}

/* Looks for another thread's write to a later object of the same struct on the same line. */
static void compare_objects(struct collector *collector, const struct field_use *writer,
                            const struct field_use *end)
{
    const struct object *objects = collector->sample->objects.at;
    uint32_t record = objects[writer->object].record;
    for (const struct field_use *other = writer + 1; other < end && other - writer < MAX_USES;
         other++)
        if (other->object != writer->object && other->thread != writer->thread &&
            objects[other->object].record == record && is_writing(other) &&
            line_of(collector, other) == line_of(collector, writer)) {
            collector->neighbour_weights[record] += rivalry(writer, other);
            return;
        }
}

static void collect_round(struct collector *collector, const struct round *round)
{
    struct tallier tallier = {0};
    tally_round(&tallier, collector->sample, round);
    const struct field_use *uses = tallier.uses.at;
    for (size_t first = 0, end = 0; first < tallier.uses.len; first = end) {
        for (; end < tallier.uses.len && uses[end].object == uses[first].object; end++)
            if (is_writing(&uses[end]))
                compare_objects(collector, &uses[end], uses + tallier.uses.len);
        compare_fields(collector, &uses[first], MIN(end - first, MAX_USES));
    }
    arena_free(&tallier.arena);
}

static int compare_conflicts(const void *left, const void *right)
{
    const struct conflict *a = left, *b = right;
    if (a->weight != b->weight)
        return COMPARE(b->weight, a->weight);
    return a->first != b->first ? COMPARE(a->first, b->first) : COMPARE(a->second, b->second);
}

/* Whether the field is in conflict with one of the group, or with any field if that is NULL. */
static bool has_rival(const struct sharing *sharing, uint32_t field, const indexes *group)
{
    EACH (const struct conflict, conflict, sharing->conflicts) {
        if (conflict->first != field && conflict->second != field)
            continue;
        if (!group)
            return true;
        EACH (const uint32_t, member, *group)
            if (*member == conflict->first || *member == conflict->second)
                return true;
    }
    return false;
}

static void join_group(struct arena *arena, struct sharing *sharing, uint32_t field)
{
    size_t group = 0;
    while (group < sharing->writers.len && has_rival(sharing, field, &sharing->writers.at[group]))
        group++;
    if (group == sharing->writers.len)
        PUSH(arena, sharing->writers, (indexes){0});
    PUSH(arena, sharing->writers.at[group], field);
}

static void finish_record(struct collector *collector, uint32_t record)
{
    struct sharing *sharing = &collector->all[record];
    sharing->has_crowded_objects = collector->neighbour_weights[record] > collector->least_weight;
    SORT(sharing->conflicts, compare_conflicts);
    sharing->conflicts.len = MIN(sharing->conflicts.len, MAX_CONFLICTS);
    while (sharing->conflicts.len && LAST(sharing->conflicts).weight < collector->least_weight)
        sharing->conflicts.len--;
    for (uint32_t i = 0; i < collector->sample->program->records.at[record].field_count; i++) {
        if (!has_rival(sharing, i, NULL))
            continue;
        if (map_has(&collector->written, (uint64_t)record * MAX_FIELDS + i))
            join_group(collector->arena, sharing, i);
        else
            PUSH(collector->arena, sharing->read_mostly, i);
    }
}

struct sharing *sharing_collect(struct arena *arena, const struct sample *sample,
                                uint32_t line_size, double least_weight)
{
    size_t records = sample->program->records.len;
    struct collector collector = {.arena = arena,
                                  .sample = sample,
                                  .line_size = line_size,
                                  .least_weight = least_weight,
                                  .all = NEW(arena, struct sharing, records)};
    collector.neighbour_weights = NEW(&collector.scratch, double, records);
    EACH (const struct round, round, sample->rounds)
        if (round->end - round->first > 1)
            collect_round(&collector, round);
    for (uint32_t record = 0; record < records; record++)
        finish_record(&collector, record);
    arena_free(&collector.scratch);
    return collector.all;
}

double conflict_chance(const struct conflict *conflict, const struct record *record,
                       const struct visits *visits, const uint64_t *offset_bits, uint32_t line_size)
{
    uint32_t low = conflict->first, high = conflict->second;
    if (offset_bits[low] > offset_bits[high]) {
        low = conflict->second;
        high = conflict->first;
    }
    uint64_t grain = MIN(MAX(record->align, 1), line_size);
    uint64_t last = offset_bits[low] / 8 + MAX(visits->spans[low].end, 1) - 1;
    uint64_t next = MAX(offset_bits[high] / 8 + visits->spans[high].start, last);
    uint64_t apart = (next / grain - last / grain) * grain;
    return apart < line_size ? 1 - (double)apart / line_size : 0;
}
