#include "trace/reader.h"

static int compare_units(const void *left, const void *right)
{
    const struct trace_unit *const *a = left, *const *b = right;
    if ((*a)->first_probe != (*b)->first_probe)
        return COMPARE((*a)->first_probe, (*b)->first_probe);
    return COMPARE((*a)->probe_count, (*b)->probe_count);
}

static void read_units(struct reader *reader)
{
    struct recording *recording = &reader->recording;
    for (size_t i = 0; i < TRACE_UNITS; i++) {
        uint32_t slot = reader->trace->units[i];
        if (slot && slot < TRACE_UNIT_BYTES)
            PUSH(reader->arena, recording->units,
                 (const struct trace_unit *)(reader->trace->unit_space + slot - 1));
    }
    SORT(recording->units, compare_units);
    if (recording->units.len)
        reader->id_limit =
            LAST(recording->units)->first_probe + LAST(recording->units)->probe_count;
    reader->indexes = NEW(reader->arena, uint32_t, reader->id_limit);
}

static void add_region(struct reader *reader, uint32_t id)
{
    struct recording *recording = &reader->recording;
    size_t low = 0, high = recording->units.len;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(recording->units.at[middle]->first_probe <= id ? &low : &high) = middle;
    }
    const struct trace_unit *unit = recording->units.at[low];
    if (id - unit->first_probe >= unit->probe_count)
        return;
    const struct trace_probe *probes = trace_unit_probes(unit) + (id - unit->first_probe);
    reader->indexes[id] = 1 + (uint32_t)recording->probes.len;
    for (uint32_t i = 0; i < MAX(probes->region, 1U); i++)
        PUSH(reader->arena, recording->probes,
             (struct recorded_probe){&probes[i], trace_unit_strings(unit),
                                     .width = MIN(probes[i].width, MAX_WIDTH)});
}

uint32_t reader_probe(struct reader *reader, uint64_t id)
{
    if (id >= reader->id_limit)
        return NONE;
    if (!reader->indexes[id])
        add_region(reader, (uint32_t)id);
    return reader->indexes[id] - 1;
}

static void read_counts(struct reader *reader)
{
    struct recording *recording = &reader->recording;
    for (uint32_t id = 1; id < reader->id_limit; id++) {
        uint64_t accesses = reader->trace->counts[id];
        uint32_t first = accesses ? reader_probe(reader, id) : NONE;
        uint32_t length = first == NONE ? 0 : recording->probes.at[first].description->region;
        for (uint32_t i = 0; i < length; i++)
            recording->probes.at[first + i].count = (double)accesses / length;
    }
}

/* A sampled count cannot be below what the bursts show, and if the first window never closed they
 * show everything. */
static void correct_counts(struct reader *reader)
{
    struct recording *recording = &reader->recording;
    bool is_whole = reader->trace->windows_opened == 1 && reader->trace->ticket;
    double *seen = NEW(reader->arena, double, recording->probes.len);
    EACH (const tallies, burst, reader->tallies)
        EACH (const struct tally, tally, *burst)
            seen[tally->probe] += tally->events;
    for (size_t i = 0; i < recording->probes.len; i++)
        if (is_whole || recording->probes.at[i].count < seen[i])
            recording->probes.at[i].count = seen[i];
}

static void weigh(struct reader *reader)
{
    struct recording *recording = &reader->recording;
    double *counts = NEW(reader->arena, double, recording->probes.len);
    double *weights = NEW(reader->arena, double, reader->tallies.len);
    for (size_t i = 0; i < recording->probes.len; i++) {
        counts[i] = recording->probes.at[i].count;
        recording->run.accesses += counts[i];
    }
    fit_weights(reader->tallies.at, reader->tallies.len, counts, recording->probes.len, weights);
    for (size_t i = 0; i < recording->run.bursts.len; i++)
        recording->run.bursts.at[i].weight = weights[i];
}

static uint32_t probe_with_stack(struct reader *reader, struct map *known, uint32_t probe,
                                 uint32_t stack)
{
    struct recording *recording = &reader->recording;
    if (probe == NONE || !stack || stack > TRACE_STACKS)
        return probe;
    uint32_t *index = map_slot(reader->arena, known, (uint64_t)probe << 32 | stack);
    if (*index == NONE) {
        struct recorded_probe copy = recording->probes.at[probe];
        copy.stack = &reader->trace->stacks[stack - 1];
        *index = (uint32_t)recording->probes.len;
        PUSH(reader->arena, recording->probes, copy);
    }
    return *index;
}

static void read_heap(struct reader *reader)
{
    struct run *run = &reader->recording.run;
    struct map stacks = {0};
    uint64_t end = reader->trace->heap_end;
    uint32_t entries = reader->trace->heap_entries;
    run->heap_end = end ? end : UINT64_MAX;
    for (uint32_t i = 0; i < MIN(entries, TRACE_HEAP_ENTRIES); i++) {
        const struct trace_heap_entry *entry = &reader->trace->heap[i];
        uint32_t count = entry->count, probe = reader_probe(reader, entry->probe);
        probe = probe_with_stack(reader, &stacks, probe, entry->stack);
        if (count && (!entry->probe || probe != NONE))
            PUSH(reader->arena, run->heap_log,
                 (struct heap_step){entry->address, entry->size, entry->time, entry->stride, count,
                                    entry->process, probe});
    }
}

struct recording *recording_read(struct arena *arena, struct trace_memory *trace)
{
    /* The program may have left processes running. */
    trace->finished = true;
    struct reader *reader = NEW(arena, struct reader, 1);
    *reader = (struct reader){.arena = arena,
                              .trace = trace,
                              .recording = {.modules = trace->modules, .run.exact = trace->exact}};
    read_units(reader);
    read_counts(reader);
    read_bursts(reader);
    if (!trace->exact)
        correct_counts(reader);
    weigh(reader);
    read_heap(reader);
    return &reader->recording;
}
