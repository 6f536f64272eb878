#include "advise/heaps/requests.h"

#include "advise/cache.h"
#include "advise/footprint.h"
#include "advise/heaps/blocks.h"
#include "advise/rounds.h"
#include "base/path.h"

#include <math.h>

enum { STREAMS = 4, PAGE_SHIFT = 12, PROCESS_SHIFT = 44 };

struct tracker {
    struct footprint footprint;
    uint64_t recent[STREAMS];
    size_t last_batch;
    double bytes;      /* of its blocks, each place counting once in a run */
    double most_bytes; /* in any one run */
    double runs;
};

struct collector {
    struct arena *arena;
    const struct evidence *evidence;
    struct requests all;
    struct map ids;
    VEC(struct tracker) trackers;
    uint32_t *context_of; /* by probe of the run in hand */
};

static uint32_t context_for(struct collector *c, const struct probe *probe)
{
    bool has_stack = probe->callers && *probe->callers;
    const char *frames =
        has_stack ? probe->callers
                  : arena_printf(c->arena, "%s:%u",
                                 probe->place.file
                                     ? path_shown(probe->place.file, c->evidence->program->root)
                                     : "?",
                                 probe->place.line);
    uint32_t *id = map_slot(c->arena, &c->ids, hash_string(has_stack, frames));
    if (*id == NONE) {
        *id = (uint32_t)c->trackers.len;
        PUSH(c->arena, c->trackers, (struct tracker){0});
        PUSH(c->arena, c->all.pollution.contexts,
             (struct context){strings_split(c->arena, frames, '\n'), .least_size = UINT64_MAX});
    }
    return *id;
}

/* Large blocks are counted by their 4 KB, since they often overlap earlier ones in part. */
static double new_bytes(struct collector *c, struct map *seen, uint32_t id,
                        const struct allocation *block)
{
    uint64_t key = hash_mix(id, block->process);
    if (!map_add(c->arena, seen, hash_mix(hash_mix(key, block->address), block->size)))
        return 0;
    if (block->size < LEAST_COLOURED || block->size >> 30)
        return (double)block->size;
    double bytes = 0;
    for (uint64_t page = block->address >> PAGE_SHIFT;
         page < (block->address + block->size) >> PAGE_SHIFT; page++)
        bytes += map_add(c->arena, seen, hash_mix(key, page)) << PAGE_SHIFT;
    return bytes;
}

static void count_blocks(struct collector *c, const struct run *run)
{
    struct map seen = {0};
    c->context_of = NEW(c->arena, uint32_t, run->probes.len);
    EACH (const struct allocation, block, run->allocations) {
        uint32_t *id = &c->context_of[block->probe];
        *id = *id ? *id : context_for(c, &run->probes.at[block->probe]);
        struct context *context = &c->all.pollution.contexts.at[*id];
        context->blocks++;
        context->least_size = MIN(context->least_size, block->size);
        context->most_size = MAX(context->most_size, block->size);
        c->trackers.at[*id].bytes += new_bytes(c, &seen, *id, block);
    }
    EACH (struct tracker, tracker, c->trackers) {
        tracker->runs += tracker->bytes > 0;
        tracker->most_bytes = MAX(tracker->most_bytes, tracker->bytes);
        tracker->bytes = 0;
    }
}

static void add_request(struct collector *c, struct map *seen, struct request request)
{
    struct tracker *tracker = &c->trackers.at[request.context];
    request.is_first = map_add(c->arena, seen, request.line);
    if (request.is_first) {
        if (tracker->last_batch != c->all.batches.len)
            footprint_begin_burst(&tracker->footprint);
        tracker->last_batch = c->all.batches.len;
        footprint_note(c->arena, &tracker->footprint, request.line);
        size_t at = 0;
        while (at < STREAMS - 1 &&
               request.line - tracker->recent[at] + STREAMS > (uint64_t)2 * STREAMS)
            at++;
        request.follows = request.line - tracker->recent[at] + STREAMS <= (uint64_t)2 * STREAMS;
        memmove(tracker->recent + 1, tracker->recent, at * sizeof *tracker->recent);
        tracker->recent[0] = request.line;
    }
    PUSH(c->arena, LAST(c->all.batches).requests, request);
}

static void add_burst(struct collector *c, const struct blocks *blocks, const struct burst *burst,
                      struct map *seen)
{
    const struct machine *machine = &c->evidence->machine;
    struct arena scratch = {0};
    struct cache first = cache_create(&scratch, machine->levels[0].size / machine->line_size,
                                      machine->levels[0].ways);
    uint64_t space =
        hash_mix((uintptr_t)(blocks->run - c->evidence->profile.runs.at), burst->process)
        << PROCESS_SHIFT;
    EACH (const struct event, event, burst->events) {
        uint64_t width = MAX(blocks->run->probes.at[event->probe].width, 1);
        uint32_t context = NONE;
        for (uint64_t line = event->address / machine->line_size;
             line <= (event->address + width - 1) / machine->line_size; line++) {
            if (machine->level_count > 1 && cache_lookup(&first, line, 1) == LOOKUP_REPEAT)
                continue;
            if (context == NONE) {
                const struct allocation *block = blocks_find(blocks, burst, event->address);
                context = block ? c->context_of[block->probe] : 0;
            }
            add_request(c, seen,
                        (struct request){space | line, context, .weight = (float)burst->weight});
        }
    }
    arena_free(&scratch);
}

static void add_run(struct collector *c, const struct run *run)
{
    count_blocks(c, run);
    struct blocks blocks = blocks_index(c->arena, run);
    rounds all = rounds_find(c->arena, run);
    EACH (const indexes, round, all) {
        struct map seen = {0};
        PUSH(c->arena, c->all.batches, (struct batch){0});
        EACH (const uint32_t, burst, *round)
            add_burst(c, &blocks, &run->bursts.at[*burst], &seen);
    }
}

struct requests requests_collect(struct arena *arena, const struct evidence *evidence)
{
    struct collector c = {.arena = arena, .evidence = evidence};
    PUSH(arena, c.trackers, (struct tracker){.most_bytes = INFINITY});
    PUSH(arena, c.all.pollution.contexts, (struct context){0});
    EACH (const struct run, run, evidence->profile.runs)
        if (run->allocations.len)
            add_run(&c, run);
    c.all.footprints = NEW(arena, double, c.trackers.len);
    for (size_t i = 0; i < c.trackers.len; i++) {
        const struct tracker *tracker = &c.trackers.at[i];
        double lines = MIN(footprint_blocks(&tracker->footprint) / MAX(tracker->runs, 1),
                           tracker->most_bytes / evidence->machine.line_size);
        c.all.footprints[i] = isinf(lines) ? (double)tracker->footprint.sightings.len : lines;
    }
    return c.all;
}
