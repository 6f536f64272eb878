#include "advise/replay.h"

#include "advise/cache.h"
#include "advise/directory.h"
#include "advise/footprint.h"

enum { VECTOR_WIDTH = 32 };

/* What an unknown lookup amounts to is clear only at the end of the run. */
struct tally {
    struct misses certain, unknown;
};

struct core {
    struct cache *levels[MAX_CACHE_LEVELS], tlb;
    uint64_t last_line;
    struct tally *tallies; /* by lineage, and one more for all other memory; NULL while idle */
};

/* The state for one run. */
struct replayer {
    struct arena arena;
    const struct sample *sample;
    const struct machine *machine;
    const struct placement *placement; /* or NULL */
    struct core cores[MAX_CORES];
    struct cache *shared;        /* the last level, unless it is the only one */
    struct directory *directory; /* NULL while one thread runs alone */
    struct footprint lines, pages;
    int line_shift, page_shift;
};

/* One touch on its way through the caches. */
struct request {
    struct core *core;
    struct tally *tally;
    double weight;
    bool is_write;
};

static enum lookup look_up(struct cache *cache, uint64_t block, double weight, double *certain,
                           double *unknown)
{
    enum lookup lookup = cache_lookup(cache, block, weight);
    if (lookup == LOOKUP_MISS || lookup == LOOKUP_UNKNOWN)
        *(lookup == LOOKUP_MISS ? certain : unknown) += weight;
    return lookup;
}

static void access_line(struct replayer *replayer, uint64_t line, const struct request *request)
{
    struct core *core = request->core;
    struct tally *tally = request->tally;
    if (replayer->directory)
        tally->certain.transfers +=
            directory_access(replayer->directory, line, (uint32_t)(core - replayer->cores),
                             request->is_write, request->weight);
    if (line == core->last_line)
        return;
    core->last_line = line;
    uint64_t page = line >> (replayer->page_shift - replayer->line_shift);
    if (replayer->machine->tlb_entries &&
        look_up(&core->tlb, page, request->weight, &tally->certain.tlb, &tally->unknown.tlb) !=
            LOOKUP_REPEAT)
        footprint_note(&replayer->arena, &replayer->pages, page);
    for (uint32_t i = 0; i < replayer->machine->level_count; i++) {
        enum lookup lookup = look_up(core->levels[i], line, request->weight,
                                     &tally->certain.levels[i], &tally->unknown.levels[i]);
        if (!i && lookup != LOOKUP_REPEAT)
            footprint_note(&replayer->arena, &replayer->lines, line);
        if (lookup == LOOKUP_REPEAT || lookup == LOOKUP_HIT)
            return;
    }
}

static void access_bytes(struct replayer *replayer, uint64_t address, uint64_t size,
                         const struct request *request)
{
    uint64_t last = (address + size - 1) >> replayer->line_shift;
    for (uint64_t line = address >> replayer->line_shift; line <= last; line++)
        access_line(replayer, line, request);
}

/* The new address of the field. Finding a cold one takes a read of the pointer to it. */
static uint64_t find_field(struct replayer *replayer, uint32_t holder, uint32_t field,
                           const struct request *request)
{
    const struct shape *shape = &replayer->placement->shape;
    struct home home = replayer->placement->homes[holder];
    if (shape->group)
        return group_address(shape, home, shape->group[field]) + shape->offset_bits[field] / 8;
    if (!shape->is_cold || !shape->is_cold[field])
        return home.hot + shape->offset_bits[field] / 8;
    struct request read = {request->core, request->tally, request->weight, false};
    access_bytes(replayer, home.hot + shape->pointer_offset, sizeof(void *), &read);
    return home.cold + shape->offset_bits[field] / 8;
}

/* A wide access, such as a copy of the struct, follows each of the fields that it covers. */
static void access_moved(struct replayer *replayer, const struct touch *touch, uint32_t holder,
                         const struct request *request)
{
    const struct object *object = &replayer->sample->objects.at[holder];
    const struct record *record = &replayer->sample->program->records.at[object->record];
    uint64_t start = touch->address - object->address, end = start + touch->width;
    for (uint32_t i = field_from(record, start); i < record->field_count; i++) {
        const struct field *field = &record->fields[i];
        uint64_t from = MAX(start, field_offset(field));
        uint64_t to = field->is_flexible ? end : MIN(end, field_end(field));
        if (from >= end)
            return;
        if (from < to)
            access_bytes(replayer,
                         find_field(replayer, holder, i, request) + from - field_offset(field),
                         touch->is_compare ? VECTOR_WIDTH : to - from, request);
    }
    /* What lies beyond the struct, like the rest of an undeclared trailing array, still costs. */
    uint64_t beyond = MAX(start, record->size);
    if (beyond < end && field_from(record, beyond) == NONE)
        access_bytes(replayer, object->address + beyond, end - beyond, request);
}

static void replay_touch(struct replayer *replayer, const struct touch *touch, struct core *core,
                         double weight)
{
    const struct sample *sample = replayer->sample;
    const struct placement *placement = replayer->placement;
    size_t lineage = sample->lineages.len;
    uint32_t holder = NONE;
    if (touch->object != NONE) {
        lineage = sample->objects.at[touch->object].lineage;
        holder = placement ? placement->holders[touch->object] : NONE;
    }
    struct request request = {core, &core->tallies[lineage], weight, touch->access & ACCESS_WRITE};
    bool has_moved = placement && placement->moves && touch->block != NONE;
    if (holder != NONE)
        access_moved(replayer, touch, holder, &request);
    else
        access_bytes(replayer, touch->address + (has_moved ? placement->moves[touch->block] : 0),
                     touch->is_compare ? VECTOR_WIDTH : touch->width, &request);
}

static struct cache *create_level(struct replayer *replayer, uint32_t index)
{
    const struct cache_level *level = &replayer->machine->levels[index];
    struct cache *cache = NEW(&replayer->arena, struct cache, 1);
    *cache =
        cache_create(&replayer->arena, level->size / replayer->machine->line_size, level->ways);
    return cache;
}

static struct core *core_of(struct replayer *replayer, const struct stretch *stretch)
{
    const struct machine *machine = replayer->machine;
    struct core *core = &replayer->cores[stretch->thread % MAX_CORES];
    if (core->tallies)
        return core;
    core->tallies = NEW(&replayer->arena, struct tally, replayer->sample->lineages.len + 1);
    core->tlb = cache_create(&replayer->arena, machine->tlb_entries, MAX(machine->tlb_ways, 1));
    core->last_line = UINT64_MAX;
    for (uint32_t i = 0; i < machine->level_count; i++)
        core->levels[i] =
            i && i + 1 == machine->level_count ? replayer->shared : create_level(replayer, i);
    return core;
}

static void begin_burst(const struct replayer *replayer, struct core *core)
{
    cache_begin_burst(&core->tlb);
    for (uint32_t i = 0; i < replayer->machine->level_count; i++)
        cache_begin_burst(core->levels[i]);
}

/* The stretches advance together, each by the same share of its length. */
static void replay_round(struct replayer *replayer, const struct round *round)
{
    const struct stretch *first = &replayer->sample->stretches.at[round->first];
    const struct stretch *end = first + (round->end - round->first);
    struct directory directory = {0};
    replayer->directory = end - first > 1 ? &directory : NULL;
    footprint_begin_burst(&replayer->lines);
    footprint_begin_burst(&replayer->pages);
    size_t turns = 1;
    for (const struct stretch *stretch = first; stretch < end; stretch++) {
        begin_burst(replayer, core_of(replayer, stretch));
        if (replayer->directory)
            turns = MAX(turns, (stretch->end - stretch->first) / REPLAY_TURN);
    }
    for (size_t turn = 0; turn < turns; turn++)
        for (const struct stretch *stretch = first; stretch < end; stretch++) {
            const struct touch *touches = &replayer->sample->touches.at[stretch->first];
            struct core *core = core_of(replayer, stretch);
            size_t length = stretch->end - stretch->first, stop = length * (turn + 1) / turns;
            for (size_t i = length * turn / turns; i < stop; i++)
                replay_touch(replayer, &touches[i], core, stretch->weight);
        }
    replayer->directory = NULL;
    arena_free(&directory.arena);
}

static void add_tally(const struct replayer *replayer, const struct core *core, size_t lineage,
                      struct misses *sum)
{
    const struct tally *tally = &core->tallies[lineage];
    double lines = footprint_blocks(&replayer->lines), pages = footprint_blocks(&replayer->pages);
    sum->transfers += tally->certain.transfers;
    sum->tlb +=
        tally->certain.tlb + tally->unknown.tlb * cache_unknown_miss_rate(&core->tlb, pages);
    for (uint32_t i = 0; i < replayer->machine->level_count; i++)
        sum->levels[i] +=
            tally->certain.levels[i] +
            tally->unknown.levels[i] * cache_unknown_miss_rate(core->levels[i], lines);
}

static void add_tallies(const struct replayer *replayer, struct misses *total,
                        struct misses *by_record)
{
    const struct sample *sample = replayer->sample;
    for (const struct core *core = replayer->cores; core < replayer->cores + MAX_CORES; core++)
        for (uint32_t own = 0; core->tallies && own <= sample->lineages.len; own++) {
            add_tally(replayer, core, own, total);
            for (uint32_t at = own; by_record && at < sample->lineages.len;
                 at = sample->lineages.at[at].outer)
                add_tally(replayer, core, own, &by_record[sample->lineages.at[at].record]);
        }
}

struct misses replay(const struct sample *sample, const struct machine *machine,
                     const struct placement *placement, struct misses *by_record)
{
    struct misses total = {0};
    for (size_t i = 0; i < sample->rounds.len;) {
        struct replayer replayer = {.sample = sample,
                                    .machine = machine,
                                    .placement = placement,
                                    .line_shift = __builtin_ctz(machine->line_size),
                                    .page_shift = __builtin_ctz(machine->page_size)};
        replayer.shared = create_level(&replayer, machine->level_count - 1);
        uint32_t run = sample->rounds.at[i].run;
        for (; i < sample->rounds.len && sample->rounds.at[i].run == run; i++)
            replay_round(&replayer, &sample->rounds.at[i]);
        add_tallies(&replayer, &total, by_record);
        arena_free(&replayer.arena);
    }
    return total;
}

double misses_cache_cost(const struct misses *misses, const struct machine *machine)
{
    double cycles = misses->transfers * machine->transfer_latency;
    for (uint32_t i = 0; i < machine->level_count; i++)
        cycles += misses->levels[i] * machine_miss_penalty(machine, i);
    return cycles;
}

double misses_cost(const struct misses *misses, const struct machine *machine)
{
    return misses_cache_cost(misses, machine) + misses->tlb * machine->tlb_miss_latency;
}
