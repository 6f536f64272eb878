/* An event is predicted from the last one of its probe. A tag byte says which predictions failed,
 * and only those values follow, so most events of a loop take one byte before compression. */
#include "store/sample.h"

enum {
    NEW_PROBE = 1,
    NEW_OFFSET = 2,
    BY_STRIDE = 4,   /* the address moved on as it did last time */
    NEW_ADDRESS = 8, /* with neither, it is as far from the event before as it was last time */
    MAX_NUMBER_BYTES = 10,
    MAX_BLOCKS = 1 << 26
};

struct history {
    uint64_t address, stride, gap;
    uint32_t offset, successor;
};

static void remember(struct history *histories, const struct event *before,
                     const struct event *event)
{
    struct history *history = &histories[event->probe];
    histories[before->probe].successor = event->probe;
    history->stride = event->address - history->address;
    history->gap = event->address - before->address;
    history->address = event->address;
    history->offset = event->offset;
}

static uint8_t *put(uint8_t *at, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        *at++ = (uint8_t)(number | 0x80);
    *at++ = (uint8_t)number;
    return at;
}

/* The sign goes to the lowest bit, so that small differences stay short. */
static uint8_t *put_difference(uint8_t *at, uint64_t difference)
{
    return put(at, difference << 1 ^ (0 - (difference >> 63)));
}

/* Room for that many more numbers; end_at then says how much was used. */
static uint8_t *room_for(struct text *out, size_t numbers)
{
    size_t wanted = out->len + numbers * MAX_NUMBER_BYTES + 1;
    out->bytes = vec_reserve(out->arena, out->bytes, &out->cap, wanted, 1);
    return (uint8_t *)out->bytes + out->len;
}

static void end_at(struct text *out, uint8_t *at)
{
    *at = 0;
    out->len = (size_t)((char *)at - out->bytes);
}

struct input {
    const uint8_t *at, *end;
    bool failed;
};

static struct input input_of(const struct text *bytes)
{
    const uint8_t *start = (const uint8_t *)text_string(bytes);
    return (struct input){start, start + bytes->len, false};
}

static uint64_t get(struct input *input)
{
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && input->at < input->end; shift += 7) {
        uint8_t byte = *input->at++;
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
    input->failed = true;
    return 0;
}

static uint64_t get_difference(struct input *input)
{
    uint64_t number = get(input);
    return number >> 1 ^ (0 - (number & 1));
}

static uint8_t *put_event(uint8_t *at, const struct history *histories, const struct event *before,
                          const struct event *event)
{
    const struct history *history = &histories[event->probe];
    uint8_t *start = at++, tag = 0;
    if (event->probe != histories[before->probe].successor) {
        tag |= NEW_PROBE;
        at = put(at, event->probe);
    }
    if (event->offset != history->offset) {
        tag |= NEW_OFFSET;
        at = put(at, event->offset);
    }
    if (event->address != before->address + history->gap)
        tag |= event->address == history->address + history->stride ? BY_STRIDE : NEW_ADDRESS;
    if (tag & NEW_ADDRESS)
        at = put_difference(at, event->address - history->address);
    *start = tag;
    return at;
}

void sample_encode_events(struct text *out, const struct burst *burst, size_t probe_count)
{
    struct arena scratch = {0};
    struct history *histories = NEW(&scratch, struct history, probe_count);
    const struct event *before = &(struct event){0};
    out->len = 0;
    uint8_t *at = room_for(out, 3 * burst->events.len);
    EACH (const struct event, event, burst->events) {
        at = put_event(at, histories, before, event);
        remember(histories, before, event);
        before = event;
    }
    end_at(out, at);
    arena_free(&scratch);
}

static bool get_event(struct input *input, const struct history *histories, size_t probe_count,
                      const struct event *before, struct event *event)
{
    uint64_t tag = get(input);
    uint64_t probe = tag & NEW_PROBE ? get(input) : histories[before->probe].successor;
    if (probe >= probe_count)
        return false;
    const struct history *history = &histories[probe];
    event->probe = (uint32_t)probe;
    event->offset = tag & NEW_OFFSET ? (uint32_t)get(input) : history->offset;
    if (tag & NEW_ADDRESS)
        event->address = history->address + get_difference(input);
    else if (tag & BY_STRIDE)
        event->address = history->address + history->stride;
    else
        event->address = before->address + history->gap;
    return !input->failed;
}

bool sample_decode_events(struct arena *arena, const struct text *bytes, size_t probe_count,
                          struct burst *burst)
{
    struct arena scratch = {0};
    struct history *histories = NEW(&scratch, struct history, probe_count + 1);
    struct input input = input_of(bytes);
    struct event before = {0}, event;
    bool ok = true;
    while (ok && input.at < input.end) {
        ok = get_event(&input, histories, probe_count, &before, &event);
        if (ok) {
            remember(histories, &before, &event);
            PUSH(arena, burst->events, event);
            before = event;
        }
    }
    arena_free(&scratch);
    return ok;
}

void sample_encode_heap(struct text *out, const struct run *run)
{
    const struct heap_step *before = &(struct heap_step){0};
    out->len = 0;
    uint8_t *at = room_for(out, 7 * run->heap_log.len);
    EACH (const struct heap_step, step, run->heap_log) {
        at = put_difference(at, step->address - before->address);
        at = put(at, step->size);
        at = put_difference(at, step->time - before->time);
        at = put_difference(at, (uint64_t)(int64_t)step->stride);
        at = put(at, step->count);
        at = put(at, step->process);
        at = put(at, (uint32_t)(step->probe + 1));
        before = step;
    }
    end_at(out, at);
}

bool sample_decode_heap(struct arena *arena, const struct text *bytes, struct run *run)
{
    struct input input = input_of(bytes);
    struct heap_step step = {0};
    uint64_t blocks = 0;
    while (input.at < input.end) {
        step.address += get_difference(&input);
        step.size = get(&input);
        step.time += get_difference(&input);
        step.stride = (int32_t)get_difference(&input);
        step.count = (uint32_t)get(&input);
        step.process = (uint32_t)get(&input);
        step.probe = (uint32_t)get(&input) - 1;
        blocks += step.count;
        if (input.failed || blocks > MAX_BLOCKS ||
            (step.probe != NONE && step.probe >= run->probes.len))
            return false;
        PUSH(arena, run->heap_log, step);
    }
    return true;
}
