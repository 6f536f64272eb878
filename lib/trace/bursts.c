/* Windows to bursts. The events are decoded anew each time they are needed, which is cheaper than
 * the fresh memory that would hold them all. */
#include "trace/reader.h"

enum { EXACT_WIDTHS = 16 };

struct raw_chunk {
    const uint8_t *bytes;
    uint32_t length;
};

struct raw_burst {
    struct burst burst;
    VEC(struct raw_chunk) chunks;
};

/* Widths are rounded, by up to an eighth, to keep the number of probes down. */
static uint32_t round_width(uint64_t width)
{
    if (width <= EXACT_WIDTHS || width >= MAX_WIDTH)
        return (uint32_t)MIN(width, MAX_WIDTH);
    uint64_t step = (uint64_t)1 << (60 - __builtin_clzll(width));
    return (uint32_t)(width / step * step);
}

static uint32_t probe_with_width(struct reader *reader, uint32_t counted, uint64_t width)
{
    struct recorded_probe probe = reader->recording.probes.at[counted];
    probe.width = round_width(width);
    probe.count = 0;
    uint32_t *index =
        map_slot(reader->arena, &reader->widths, (uint64_t)counted << 32 | probe.width);
    if (*index == NONE) {
        *index = (uint32_t)reader->recording.probes.len;
        PUSH(reader->arena, reader->recording.probes, probe);
    }
    return *index;
}

struct cursor {
    const uint8_t *at;
    uint64_t address;
};

static struct event decode_event(struct reader *reader, struct cursor *cursor, uint32_t index)
{
    const struct trace_probe *probe = reader->recording.probes.at[index].description;
    uint32_t element_size = reader->recording.probes.at[index].element_size;
    uint64_t offset = probe->outer.offset;
    cursor->address += trace_get(&cursor->at);
    if (probe->flags & PROBE_INDEXED)
        offset += trace_get(&cursor->at);
    if (probe->flags & PROBE_SIZED)
        index = probe_with_width(reader, index, trace_get(&cursor->at));
    return (struct event){cursor->address + probe->outer.offset, index,
                          (uint32_t)(element_size ? offset % element_size : offset)};
}

/* `seen`, unless NULL, counts the regions by their number. */
static void decode_chunk(struct reader *reader, const struct raw_chunk *chunk, uint32_t *seen,
                         indexes *regions)
{
    /* An event takes at least a byte. */
    reader->events.at = vec_reserve(reader->arena, reader->events.at, &reader->events.cap,
                                    reader->events.len + TRACE_CHUNK_BYTES, sizeof(struct event));
    struct event *event = reader->events.at + reader->events.len;
    struct cursor cursor = {chunk->bytes, 0};
    while (cursor.at < chunk->bytes + chunk->length) {
        const uint8_t *start = cursor.at;
        uint64_t id = trace_get(&cursor.at);
        uint32_t first = reader_probe(reader, id);
        const struct trace_probe *probes =
            first == NONE ? NULL : reader->recording.probes.at[first].description;
        if (!probes || start + trace_region_bytes(probes) > chunk->bytes + TRACE_CHUNK_BYTES)
            break;
        if (seen && !seen[id]++)
            PUSH(reader->arena, *regions, (uint32_t)id);
        for (uint32_t i = 0; i < probes->region; i++)
            *event++ = decode_event(reader, &cursor, first + i);
    }
    reader->events.len = (size_t)(event - reader->events.at);
}

static struct event *make_events(void *source, size_t burst)
{
    struct reader *reader = source;
    reader->events.len = 0;
    EACH (const struct raw_chunk, chunk, reader->raw_bursts.at[burst].chunks)
        decode_chunk(reader, chunk, NULL, NULL);
    return reader->events.at;
}

/* Also finds the burst's length, and its probes. `seen` is all zeros before and after. */
static tallies tally_burst(struct reader *reader, struct raw_burst *raw, uint32_t *seen)
{
    indexes regions = {0};
    EACH (const struct raw_chunk, chunk, raw->chunks) {
        reader->events.len = 0;
        decode_chunk(reader, chunk, seen, &regions);
        raw->burst.events.len += reader->events.len;
    }
    tallies found = {0};
    EACH (const uint32_t, id, regions) {
        uint32_t first = reader_probe(reader, *id);
        for (uint32_t i = 0; i < reader->recording.probes.at[first].description->region; i++)
            PUSH(reader->arena, found, (struct tally){first + i, seen[*id]});
        seen[*id] = 0;
    }
    return found;
}

/* A thread's chunks in one window make one burst. */
static void read_window(struct reader *reader, const struct trace_window *window)
{
    struct map bursts = {0};
    uint32_t claimed = window->claimed;
    for (uint32_t i = 0; i < MIN(claimed, TRACE_WINDOW_CHUNKS); i++) {
        const struct trace_chunk *chunk = &window->chunks[i];
        uint32_t length = chunk->length;
        if (!length || length > TRACE_CHUNK_BYTES)
            continue;
        uint32_t *index = map_slot(reader->arena, &bursts, chunk->thread);
        if (*index == NONE) {
            *index = (uint32_t)reader->raw_bursts.len;
            struct burst burst = {chunk->process, chunk->thread, .start = chunk->start};
            PUSH(reader->arena, reader->raw_bursts, (struct raw_burst){.burst = burst});
        }
        struct raw_burst *raw = &reader->raw_bursts.at[*index];
        raw->burst.end = chunk->end;
        PUSH(reader->arena, raw->chunks, (struct raw_chunk){chunk->bytes, length});
    }
}

static int compare_bursts(const void *left, const void *right)
{
    const struct burst *a = &((const struct raw_burst *)left)->burst;
    const struct burst *b = &((const struct raw_burst *)right)->burst;
    return a->start != b->start ? COMPARE(a->start, b->start) : COMPARE(a->thread, b->thread);
}

void read_bursts(struct reader *reader)
{
    struct run *run = &reader->recording.run;
    uint32_t opened = reader->trace->windows_opened;
    for (uint32_t i = 0; i < MIN(opened, TRACE_WINDOWS); i++)
        read_window(reader, &reader->trace->windows[i]);
    SORT(reader->raw_bursts, compare_bursts);
    uint32_t *seen = NEW(reader->arena, uint32_t, reader->id_limit);
    EACH (struct raw_burst, raw, reader->raw_bursts) {
        tallies found = tally_burst(reader, raw, seen);
        PUSH(reader->arena, reader->tallies, found);
        PUSH(reader->arena, run->bursts, raw->burst);
    }
    run->make_events = make_events;
    run->source = reader;
}
