#include "advise/sample.h"

#include "advise/compares.h"
#include "advise/elements.h"
#include "advise/heap.h"
#include "advise/rounds.h"

enum {
    MAX_TOUCHES = 1 << 22, /* bounds the time of one replay, however many runs there are */
    MAX_WIDTH = 4096,
    COMPARED_WIDTH = 8, /* most comparisons end within their first bytes */
    MAX_OVERLAPS = 8,   /* objects that are searched for the one around an address */
};

struct builder {
    struct arena *arena, scratch;
    struct sample sample;
    struct map processes, threads, object_ids;
    const uint32_t *compared; /* by probe of the run in hand */
};

uint32_t field_from(const struct record *record, uint64_t offset)
{
    uint32_t low = 0, high = record->field_count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        const struct field *field = &record->fields[middle];
        if (field->is_flexible || field_end(field) > offset)
            high = middle;
        else
            low = middle + 1;
    }
    return low < record->field_count ? low : NONE;
}

static const struct record *record_of(const struct sample *sample, const struct object *object)
{
    return &sample->program->records.at[object->record];
}

static uint64_t tag_address(struct builder *builder, uint32_t run, uint32_t process,
                            uint64_t address)
{
    uint32_t *id = map_slot(&builder->scratch, &builder->processes, (uint64_t)run << 32 | process);
    if (*id == NONE)
        *id = (uint32_t)builder->processes.len & PROCESS_MASK;
    return (uint64_t)*id << PROCESS_SHIFT | address;
}

static uint32_t *object_id(struct builder *builder, uint64_t address, uint32_t record)
{
    return map_slot(&builder->scratch, &builder->object_ids,
                    hash_mix(hash_mix(0, address), record));
}

static uint32_t note_object(struct builder *builder, uint64_t address, uint32_t record,
                            uint32_t stretch)
{
    struct sample *sample = &builder->sample;
    uint32_t *id = object_id(builder, address, record);
    if (*id == NONE) {
        *id = (uint32_t)sample->objects.len;
        PUSH(builder->arena, sample->objects,
             (struct object){address, address, record, NONE, stretch, stretch, NONE, NONE,
                             SPACING_FIXED});
    }
    struct object *object = &sample->objects.at[*id];
    object->first_stretch = MIN(object->first_stretch, stretch);
    object->last_stretch = MAX(object->last_stretch, stretch);
    return *id;
}

static void add_compare(struct builder *builder, uint32_t object, uint32_t index)
{
    struct sample *sample = &builder->sample;
    const struct field *field = &record_of(sample, &sample->objects.at[object])->fields[index];
    uint16_t width = field->size ? (uint16_t)MIN(field->size, COMPARED_WIDTH) : COMPARED_WIDTH;
    uint64_t address = sample->objects.at[object].address + field_offset(field);
    PUSH(builder->arena, sample->touches,
         (struct touch){address, object, NONE, width, ACCESS_READ, true});
}

static void add_burst(struct builder *builder, const struct run *run, uint32_t run_index,
                      const struct burst *burst, double weight)
{
    struct sample *sample = &builder->sample;
    size_t first = sample->touches.len;
    uint64_t tag = tag_address(builder, run_index, burst->process, 0);
    EACH (const struct event, event, burst->events) {
        const struct probe *probe = &run->probes.at[event->probe];
        struct touch touch = {
            tag | event->address, NONE, NONE, (uint16_t)MIN(MAX(probe->width, 1), MAX_WIDTH),
            probe->access,        false};
        if (probe->record != NONE)
            touch.object = note_object(builder, touch.address - event->offset, probe->record,
                                       (uint32_t)sample->stretches.len);
        PUSH(builder->arena, sample->touches, touch);
        if (builder->compared[event->probe] != NONE)
            add_compare(builder, touch.object, builder->compared[event->probe]);
    }
    uint32_t *thread = map_slot(&builder->scratch, &builder->threads, tag | burst->thread);
    if (*thread == NONE)
        *thread = (uint32_t)builder->threads.len - 1;
    PUSH(builder->arena, sample->stretches,
         (struct stretch){first, sample->touches.len, weight, *thread});
    sample->accesses += weight * (double)burst->events.len;
}

struct volume {
    size_t events;
    double accesses;
};

static struct volume volume_of(const struct run *run, const indexes *round)
{
    struct volume volume = {0};
    EACH (const uint32_t, index, *round) {
        const struct burst *burst = &run->bursts.at[*index];
        volume.events += burst->events.len;
        volume.accesses += burst->weight * (double)burst->events.len;
    }
    return volume;
}

/* Keeps the longest of the rounds, which then stands for the others too. */
static void add_round(struct builder *builder, const struct run *run, uint32_t run_index,
                      const indexes *choices, size_t count)
{
    const indexes *kept = choices;
    double accesses = 0;
    for (const indexes *round = choices; round < choices + count; round++) {
        accesses += volume_of(run, round).accesses;
        kept = volume_of(run, round).events > volume_of(run, kept).events ? round : kept;
    }
    struct volume own = volume_of(run, kept);
    if (own.accesses <= 0)
        return;
    struct sample *sample = &builder->sample;
    size_t first = sample->stretches.len;
    EACH (const uint32_t, index, *kept) {
        const struct burst *burst = &run->bursts.at[*index];
        add_burst(builder, run, run_index, burst, burst->weight * (accesses / own.accesses));
    }
    PUSH(builder->arena, sample->rounds, (struct round){first, sample->stretches.len, run_index});
}

static void add_run(struct builder *builder, const struct run *run, uint32_t index, size_t step)
{
    struct sample *sample = &builder->sample;
    builder->compared = compares_find(&builder->scratch, sample->program, run);
    rounds all = rounds_find(&builder->scratch, run);
    for (size_t first = 0; first < all.len; first += step)
        add_round(builder, run, index, &all.at[first], MIN(step, all.len - first));

    sample->lacks_blocks |= run->heap_end != UINT64_MAX || !run->allocations.len;
    uint64_t tag = 0;
    EACH (const struct allocation, allocation, run->allocations) {
        if (allocation == run->allocations.at || allocation->process != allocation[-1].process)
            tag = tag_address(builder, index, allocation->process, 0);
        PUSH(builder->arena, sample->blocks,
             (struct block){tag | allocation->address, allocation->size, allocation->probe, NONE});
    }
}

static void add_unnamed_objects(struct builder *builder, const struct usage *usage)
{
    struct sample *sample = &builder->sample;
    const uint32_t *elements = elements_find(&builder->scratch, sample, usage);
    for (uint32_t s = 0; s < sample->stretches.len; s++)
        for (size_t i = sample->stretches.at[s].first; i < sample->stretches.at[s].end; i++) {
            const struct touch *touch = &sample->touches.at[i];
            uint32_t record = touch->block == NONE ? NONE : elements[touch->block];
            if (record == NONE ||
                (touch->object != NONE && sample->objects.at[touch->object].record == record))
                continue;
            uint64_t offset = touch->address - sample->blocks.at[touch->block].address;
            note_object(builder, touch->address - offset % sample->program->records.at[record].size,
                        record, s);
        }
}

struct sort_key {
    uint64_t address, size;
    uint32_t id;
    bool starts_with_record;
};

/* An object comes before its members, also before one that fills it. */
static int compare_keys(const void *left, const void *right)
{
    const struct sort_key *a = left, *b = right;
    if (a->address != b->address)
        return COMPARE(a->address, b->address);
    if (a->size != b->size)
        return COMPARE(b->size, a->size);
    if (a->starts_with_record != b->starts_with_record)
        return a->starts_with_record ? -1 : 1;
    return COMPARE(a->id, b->id);
}

static bool holds_record(const struct sample *sample, const struct record *record, uint64_t offset)
{
    uint32_t field = record->is_union ? NONE : field_from(record, offset);
    return field != NONE && program_record_of(sample->program, record->fields[field].type) != NONE;
}

static void sort_objects(struct builder *builder)
{
    struct sample *sample = &builder->sample;
    size_t count = sample->objects.len;
    struct sort_key *keys = NEW(&builder->scratch, struct sort_key, count);
    for (uint32_t i = 0; i < count; i++) {
        const struct record *record = record_of(sample, &sample->objects.at[i]);
        keys[i] = (struct sort_key){sample->objects.at[i].address, record->size, i,
                                    holds_record(sample, record, 0)};
    }
    qsort(keys, count, sizeof *keys, compare_keys);

    const struct object *unsorted =
        (void *)arena_copy(&builder->scratch, sample->objects.at, count * sizeof *unsorted);
    uint32_t *new_id = NEW(&builder->scratch, uint32_t, count);
    for (uint32_t i = 0; i < count; i++) {
        sample->objects.at[i] = unsorted[keys[i].id];
        new_id[keys[i].id] = i;
    }
    EACH (struct touch, touch, sample->touches)
        touch->object = touch->object == NONE ? NONE : new_id[touch->object];
}

static bool contains(const struct sample *sample, const struct object *object, uint64_t address)
{
    return address - object->address < record_of(sample, object)->size;
}

/* Objects also overlap when memory is reused; only the types tell that from membership. */
static bool is_member(const struct sample *sample, const struct object *inner,
                      const struct object *outer)
{
    const struct record *record = record_of(sample, outer);
    uint64_t offset = inner->address - outer->address;
    return inner->record != outer->record &&
           offset + record_of(sample, inner)->size <= record->size &&
           holds_record(sample, record, offset);
}

static void find_parents(struct sample *sample)
{
    struct object *objects = sample->objects.at;
    for (uint32_t i = 1; i < sample->objects.len; i++) {
        uint32_t outer = i - 1;
        while (outer != NONE && !is_member(sample, &objects[i], &objects[outer]))
            outer = objects[outer].parent;
        objects[i].parent = outer;
    }
}

static void find_lineages(struct builder *builder)
{
    struct sample *sample = &builder->sample;
    struct map ids = {0};
    EACH (struct object, object, sample->objects) {
        uint32_t outer = object->parent == NONE ? NONE : sample->objects.at[object->parent].lineage;
        uint32_t *id = map_slot(&builder->scratch, &ids, (uint64_t)outer << 32 | object->record);
        if (*id == NONE) {
            *id = (uint32_t)sample->lineages.len;
            PUSH(builder->arena, sample->lineages, (struct lineage){object->record, outer});
        }
        object->lineage = *id;
    }
}

static uint32_t objects_up_to(const struct sample *sample, uint64_t address)
{
    uint32_t low = 0, high = (uint32_t)sample->objects.len;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (sample->objects.at[middle].address <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The innermost object around the address; where memory was reused, one in use at the time. */
static uint32_t object_around(const struct sample *sample, uint64_t address, uint32_t stretch)
{
    const struct object *objects = sample->objects.at;
    uint32_t end = objects_up_to(sample, address), found = NONE;
    for (uint32_t back = 1; back <= MIN(end, MAX_OVERLAPS); back++) {
        uint32_t id = end - back;
        while (id != NONE && !contains(sample, &objects[id], address))
            id = objects[id].parent;
        if (id == NONE)
            continue;
        if (objects[id].first_stretch <= stretch && stretch <= objects[id].last_stretch)
            return id;
        found = found == NONE ? id : found;
    }
    return found;
}

static void resolve_plain_pointers(struct sample *sample)
{
    for (uint32_t s = 0; s < sample->stretches.len; s++)
        for (size_t i = sample->stretches.at[s].first; i < sample->stretches.at[s].end; i++) {
            struct touch *touch = &sample->touches.at[i];
            if (touch->object == NONE)
                touch->object = object_around(sample, touch->address, s);
        }
}

struct sample sample_prepare(struct arena *arena, const struct program *program,
                             const struct profile *profile)
{
    struct builder builder = {.arena = arena, .sample = {.program = program}};
    size_t events = 0;
    EACH (const struct run, run, profile->runs)
        EACH (const struct burst, burst, run->bursts)
            events += burst->events.len;
    size_t step = MAX((events + MAX_TOUCHES - 1) / MAX_TOUCHES, 1);
    for (uint32_t i = 0; i < profile->runs.len; i++)
        add_run(&builder, &profile->runs.at[i], i, step);

    heap_index(&builder.sample);
    add_unnamed_objects(&builder, profile->usage);
    sort_objects(&builder);
    find_parents(&builder.sample);
    find_lineages(&builder);
    resolve_plain_pointers(&builder.sample);
    heap_survey(&builder.sample);
    arena_free(&builder.scratch);
    return builder.sample;
}
