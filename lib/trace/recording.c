#include "trace/recording.h"

#include "base/map.h"
#include "trace/weights.h"

#include <assert.h>

enum { WIDTH_STEP = 16, MAX_WIDTH = 1 << 16 };

/* Events are used where they lie, which saves copying tens of megabytes. */
static_assert(sizeof(struct event) == sizeof(struct trace_event) &&
                  offsetof(struct event, probe) == offsetof(struct trace_event, probe) &&
                  offsetof(struct event, offset) == offsetof(struct trace_event, offset),
              "an event has one layout");

struct reader {
    struct arena *arena, scratch;
    struct trace_memory *trace;
    struct recording recording;
    uint32_t id_limit;
    uint32_t *indexes; /* by the trace's number of a probe: 1 plus its index, or 0 */
    struct map widths;
    VEC(tallies) tallies; /* by burst */
};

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
    reader->indexes = NEW(&reader->scratch, uint32_t, reader->id_limit);
}

static uint32_t add_probe(struct reader *reader, uint32_t id)
{
    struct recording *recording = &reader->recording;
    size_t low = 0, high = recording->units.len;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(recording->units.at[middle]->first_probe <= id ? &low : &high) = middle;
    }
    const struct trace_unit *unit = recording->units.at[low];
    if (id - unit->first_probe >= unit->probe_count)
        return NONE;
    const struct trace_probe *probe = trace_unit_probes(unit) + (id - unit->first_probe);
    PUSH(reader->arena, recording->probes,
         (struct recorded_probe){probe, trace_unit_strings(unit), MIN(probe->width, MAX_WIDTH), 0});
    reader->indexes[id] = (uint32_t)recording->probes.len;
    return reader->indexes[id] - 1;
}

/* NONE for a number that no unit has: a process can be killed halfway through a write. */
static uint32_t probe_index(struct reader *reader, uint32_t id)
{
    if (id >= reader->id_limit)
        return NONE;
    return reader->indexes[id] ? reader->indexes[id] - 1 : add_probe(reader, id);
}

static void read_counts(struct reader *reader)
{
    struct recording *recording = &reader->recording;
    for (uint32_t id = 1; id < reader->id_limit; id++) {
        uint64_t accesses = reader->trace->counts[id];
        uint32_t first = accesses ? probe_index(reader, id) : NONE;
        uint32_t length = first == NONE ? 0 : recording->probes.at[first].description->region;
        for (uint32_t i = 0; i < length; i++) {
            uint32_t index = probe_index(reader, id + i);
            recording->probes.at[index].count = (double)accesses / length;
        }
    }
}

/* Widths are rounded, by up to an eighth, to keep the number of probes down. */
static uint32_t round_width(uint32_t width)
{
    if (width <= WIDTH_STEP || width >= MAX_WIDTH)
        return MIN(width, MAX_WIDTH);
    uint32_t step = 1U << (28 - __builtin_clz(width));
    return width / step * step;
}

static void give_width(struct reader *reader, struct event *event)
{
    struct recorded_probe probe = reader->recording.probes.at[event->probe];
    probe.width = round_width(event->offset);
    probe.count = 0;
    uint32_t *index =
        map_slot(&reader->scratch, &reader->widths, (uint64_t)event->probe << 32 | probe.width);
    if (*index == NONE) {
        *index = (uint32_t)reader->recording.probes.len;
        PUSH(reader->arena, reader->recording.probes, probe);
    }
    *event = (struct event){event->address, *index, probe.description->outer.offset};
}

/* Gives the events the recording's probe indexes, and tallies them. `seen` is all zeros. */
static tallies renumber(struct reader *reader, struct burst *burst, uint32_t *seen)
{
    indexes ids = {0};
    size_t kept = 0;
    EACH (const struct event, raw, burst->events) {
        struct event event = {raw->address, probe_index(reader, raw->probe), raw->offset};
        if (event.probe == NONE)
            continue;
        if (!seen[raw->probe]++)
            PUSH(&reader->scratch, ids, raw->probe);
        if (reader->recording.probes.at[event.probe].description->flags & PROBE_SIZED)
            give_width(reader, &event);
        burst->events.at[kept++] = event;
    }
    burst->events.len = kept;
    tallies tally = {0};
    EACH (const uint32_t, id, ids) {
        PUSH(&reader->scratch, tally, (struct tally){probe_index(reader, *id), seen[*id]});
        seen[*id] = 0;
    }
    return tally;
}

static void append_chunk(struct reader *reader, struct burst *burst, struct event *events,
                         size_t length)
{
    size_t total = burst->events.len + length;
    bool is_in_place = !burst->events.cap;
    if (!burst->events.at)
        burst->events.at = events;
    if (!is_in_place || burst->events.at + burst->events.len != events) {
        struct event *room = vec_reserve(reader->arena, is_in_place ? NULL : burst->events.at,
                                         &burst->events.cap, total, sizeof *events);
        if (is_in_place)
            memcpy(room, burst->events.at, burst->events.len * sizeof *events);
        memcpy(room + burst->events.len, events, length * sizeof *events);
        burst->events.at = room;
    }
    burst->events.len = total;
}

/* A thread's chunks in one window make one burst. */
static void read_window(struct reader *reader, struct trace_window *window)
{
    struct run *run = &reader->recording.run;
    struct map bursts = {0};
    for (uint32_t i = 0; i < MIN(window->claimed, COUNT(window->chunks)); i++) {
        const struct trace_chunk *chunk = &window->chunks[i];
        uint32_t length = chunk->length;
        if (!length || length > TRACE_CHUNK_EVENTS)
            continue;
        uint32_t *index = map_slot(&reader->scratch, &bursts, chunk->thread);
        if (*index == NONE) {
            *index = (uint32_t)run->bursts.len;
            PUSH(reader->arena, run->bursts,
                 (struct burst){chunk->process, chunk->thread, .start = chunk->start});
        }
        run->bursts.at[*index].end = chunk->end;
        append_chunk(reader, &run->bursts.at[*index], (struct event *)window->events[i], length);
    }
}

static int compare_bursts(const void *left, const void *right)
{
    const struct burst *a = left, *b = right;
    return a->start != b->start ? COMPARE(a->start, b->start) : COMPARE(a->thread, b->thread);
}

static void read_bursts(struct reader *reader)
{
    struct run *run = &reader->recording.run;
    for (uint32_t i = 0; i < MIN(reader->trace->windows_opened, TRACE_WINDOWS); i++)
        read_window(reader, &reader->trace->windows[i]);
    SORT(run->bursts, compare_bursts);
    uint32_t *seen = NEW(&reader->scratch, uint32_t, reader->id_limit);
    EACH (struct burst, burst, run->bursts) {
        tallies tally = renumber(reader, burst, seen);
        PUSH(&reader->scratch, reader->tallies, tally);
    }
}

/* A sampled count cannot be below what the bursts show, and if the first window never closed they
 * show everything. */
static void correct_counts(struct reader *reader)
{
    struct recording *recording = &reader->recording;
    bool is_whole = reader->trace->windows_opened == 1 && reader->trace->ticket;
    double *seen = NEW(&reader->scratch, double, recording->probes.len);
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
    double *counts = NEW(&reader->scratch, double, recording->probes.len);
    double *weights = NEW(&reader->scratch, double, reader->tallies.len);
    for (size_t i = 0; i < recording->probes.len; i++) {
        counts[i] = recording->probes.at[i].count;
        recording->run.accesses += counts[i];
    }
    fit_weights(reader->tallies.at, reader->tallies.len, counts, recording->probes.len, weights);
    for (size_t i = 0; i < recording->run.bursts.len; i++)
        recording->run.bursts.at[i].weight = weights[i];
}

static void read_heap(struct reader *reader)
{
    struct run *run = &reader->recording.run;
    uint64_t end = reader->trace->heap_end;
    uint32_t entries = reader->trace->heap_entries;
    run->heap_end = end ? end : UINT64_MAX;
    for (uint32_t i = 0; i < MIN(entries, TRACE_HEAP_ENTRIES); i++) {
        const struct trace_heap_entry *entry = &reader->trace->heap[i];
        uint32_t count = entry->count, probe = probe_index(reader, entry->probe);
        if (count && (!entry->probe || probe != NONE))
            PUSH(reader->arena, run->heap_log,
                 (struct heap_step){entry->address, entry->size, entry->time, entry->stride, count,
                                    entry->process, probe});
    }
}

struct recording recording_read(struct arena *arena, struct trace_memory *trace)
{
    /* The program may have left processes running. */
    trace->finished = true;
    struct reader reader = {.arena = arena, .trace = trace, .recording.run.exact = trace->exact};
    read_units(&reader);
    read_counts(&reader);
    read_bursts(&reader);
    if (!trace->exact)
        correct_counts(&reader);
    weigh(&reader);
    read_heap(&reader);
    arena_free(&reader.scratch);
    return reader.recording;
}
