#include "advise/sample.h"

enum {
    MAX_TOUCHES = 1 << 22, /* bounds the time of one replay, however many runs there are */
    MAX_WIDTH = 4096,
    MAX_ROW_GAP = 1024, /* unseen objects between two that are taken to be in one row */
    MAX_OVERLAPS = 8,   /* objects that are searched for the one around an address */
    PROCESS_SHIFT = 48,
    PROCESS_MASK = 0x7fff
};

struct block {
    uint64_t address, size;
};

struct builder {
    struct arena *arena, scratch;
    struct sample sample;
    struct map processes, object_ids;
    VEC(struct block) blocks;
};

/* glibc's malloc adds an 8-byte header, rounds up to 16 and gives out no less than 32. */
uint64_t spacing_stride(enum spacing spacing, uint64_t size)
{
    return spacing == SPACING_HEAP ? MAX((size + 8 + 15) / 16 * 16, 32) : MAX(size, 1);
}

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

static uint32_t note_object(struct builder *builder, uint64_t address, uint32_t record)
{
    struct sample *sample = &builder->sample;
    uint32_t stretch = (uint32_t)sample->stretches.len;
    uint32_t *id = object_id(builder, address, record);
    if (*id == NONE) {
        *id = (uint32_t)sample->objects.len;
        PUSH(builder->arena, sample->objects,
             (struct object){address, address, record, NONE, stretch, stretch, SPACING_FIXED});
    }
    sample->objects.at[*id].last_stretch = stretch;
    return *id;
}

static void add_burst(struct builder *builder, const struct run *run, uint32_t run_index,
                      const struct burst *burst, double weight)
{
    struct sample *sample = &builder->sample;
    size_t first = sample->touches.len;
    uint64_t tag = tag_address(builder, run_index, burst->process, 0);
    EACH (const struct event, event, burst->events) {
        const struct probe *probe = &run->probes.at[event->probe];
        struct touch touch = {tag | event->address, NONE, MIN(MAX(probe->width, 1), MAX_WIDTH)};
        if (probe->record != NONE)
            touch.object = note_object(builder, touch.address - event->offset, probe->record);
        PUSH(builder->arena, sample->touches, touch);
    }
    PUSH(builder->arena, sample->stretches,
         (struct stretch){first, sample->touches.len, weight, run_index});
    sample->accesses += weight * (double)burst->events.len;
}

/* Keeps one burst of every `step`, which then stands for the others too. */
static void add_run(struct builder *builder, const struct run *run, uint32_t index, size_t step)
{
    for (size_t first = 0; first < run->bursts.len; first += step) {
        const struct burst *kept = &run->bursts.at[first];
        double accesses = 0;
        for (size_t i = first; i < MIN(first + step, run->bursts.len); i++) {
            const struct burst *burst = &run->bursts.at[i];
            accesses += burst->weight * (double)burst->events.len;
            kept = burst->events.len > kept->events.len ? burst : kept;
        }
        if (kept->events.len)
            add_burst(builder, run, index, kept, accesses / (double)kept->events.len);
    }
    EACH (const struct allocation, allocation, run->allocations) {
        uint64_t address = tag_address(builder, index, allocation->process, allocation->address);
        PUSH(&builder->scratch, builder->blocks, (struct block){address, allocation->size});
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

static int compare_blocks(const void *left, const void *right)
{
    const struct block *a = left, *b = right;
    return a->address != b->address ? COMPARE(a->address, b->address) : COMPARE(a->size, b->size);
}

static bool is_array_of(struct block block, uint64_t address, uint64_t size)
{
    uint64_t offset = address - block.address;
    return size && offset < block.size && block.size > size && block.size % size == 0 &&
           offset % size == 0;
}

static bool join_row(struct object *object, struct object *previous, enum spacing spacing,
                     uint64_t size)
{
    uint64_t stride = spacing_stride(spacing, size), gap = object->address - previous->address;
    if (gap % stride || gap / stride > MAX_ROW_GAP ||
        (previous->spacing != SPACING_FIXED && previous->spacing != spacing))
        return false;
    object->spacing = previous->spacing = spacing;
    object->origin = previous->origin;
    return true;
}

/* The allocations show arrays and single nodes. They are only a sample, and leave out static
 * arrays and the program's own pools, so the distance to the last object decides the rest. */
static void find_spacings(struct builder *builder)
{
    struct object *previous = NULL;
    struct block block = {0};
    size_t next = 0;
    SORT(builder->blocks, compare_blocks);
    EACH (struct object, object, builder->sample.objects) {
        if (object->parent != NONE)
            continue;
        while (next < builder->blocks.len && builder->blocks.at[next].address <= object->address)
            block = builder->blocks.at[next++];
        uint64_t size = record_of(&builder->sample, object)->size;
        bool is_node = block.address == object->address;
        if (is_array_of(block, object->address, size)) {
            object->spacing = SPACING_ARRAY;
            object->origin = block.address;
        } else if (previous && previous->record == object->record &&
                   !join_row(object, previous, SPACING_HEAP, size) && !is_node) {
            join_row(object, previous, SPACING_ARRAY, size);
        }
        previous = object;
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

    sort_objects(&builder);
    find_parents(&builder.sample);
    resolve_plain_pointers(&builder.sample);
    find_spacings(&builder);
    arena_free(&builder.scratch);
    return builder.sample;
}
