#include "advise/replay.h"

#include "advise/cache.h"
#include "advise/placement.h"

/* What an unknown lookup amounts to is clear only at the end of the run. */
struct tally {
    struct misses certain, unknown;
};

/* The state for one run. */
struct replayer {
    const struct sample *sample;
    const struct machine *machine;
    const struct placement *placement; /* or NULL */
    struct cache levels[MAX_CACHE_LEVELS], tlb;
    int line_shift, page_shift;
    uint64_t last_line;
    double weight;
    struct tally *tallies; /* by record, and one more for all other memory */
};

static bool hits(struct cache *cache, uint64_t block, double weight, double *certain,
                 double *unknown)
{
    enum lookup lookup = cache_lookup(cache, block, weight);
    if (lookup != LOOKUP_HIT)
        *(lookup == LOOKUP_MISS ? certain : unknown) += weight;
    return lookup == LOOKUP_HIT;
}

static void access_line(struct replayer *replayer, uint64_t line, struct tally *tally)
{
    if (line == replayer->last_line)
        return;
    replayer->last_line = line;
    if (replayer->machine->tlb_entries)
        hits(&replayer->tlb, line >> (replayer->page_shift - replayer->line_shift),
             replayer->weight, &tally->certain.tlb, &tally->unknown.tlb);
    for (uint32_t i = 0; i < replayer->machine->level_count; i++)
        if (hits(&replayer->levels[i], line, replayer->weight, &tally->certain.levels[i],
                 &tally->unknown.levels[i]))
            return;
}

static void access_bytes(struct replayer *replayer, uint64_t address, uint64_t size,
                         struct tally *tally)
{
    uint64_t last = (address + size - 1) >> replayer->line_shift;
    for (uint64_t line = address >> replayer->line_shift; line <= last; line++)
        access_line(replayer, line, tally);
}

/* A wide access, such as a copy of the struct, follows each of the fields that it covers. */
static void access_moved(struct replayer *replayer, const struct touch *touch, uint32_t holder,
                         struct tally *tally)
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
        uint64_t address = placement_field(replayer->placement, holder, i);
        if (from < to)
            access_bytes(replayer, address + from - field_offset(field), to - from, tally);
    }
    /* What lies beyond the struct, like the rest of an undeclared trailing array, still costs. */
    uint64_t beyond = MAX(start, record->size);
    if (beyond < end && field_from(record, beyond) == NONE)
        access_bytes(replayer, object->address + beyond, end - beyond, tally);
}

static void replay_stretch(struct replayer *replayer, const struct stretch *stretch)
{
    const struct sample *sample = replayer->sample;
    replayer->weight = stretch->weight;
    cache_begin_burst(&replayer->tlb);
    for (uint32_t i = 0; i < replayer->machine->level_count; i++)
        cache_begin_burst(&replayer->levels[i]);

    for (size_t i = stretch->first; i < stretch->end; i++) {
        const struct touch *touch = &sample->touches.at[i];
        size_t record = sample->program->records.len;
        uint32_t holder = NONE;
        if (touch->object != NONE) {
            record = sample->objects.at[touch->object].record;
            holder = replayer->placement ? replayer->placement->holders[touch->object] : NONE;
        }
        if (holder == NONE)
            access_bytes(replayer, touch->address, touch->width, &replayer->tallies[record]);
        else
            access_moved(replayer, touch, holder, &replayer->tallies[record]);
    }
}

static void add_tally(const struct replayer *replayer, const struct tally *tally,
                      struct misses *sum)
{
    sum->tlb += tally->certain.tlb + tally->unknown.tlb * cache_unknown_miss_rate(&replayer->tlb);
    for (uint32_t i = 0; i < replayer->machine->level_count; i++)
        sum->levels[i] += tally->certain.levels[i] +
                          tally->unknown.levels[i] * cache_unknown_miss_rate(&replayer->levels[i]);
}

static struct replayer replayer_create(struct arena *arena, const struct sample *sample,
                                       const struct machine *machine,
                                       const struct placement *placement)
{
    struct replayer replayer = {
        .sample = sample,
        .machine = machine,
        .placement = placement,
        .tlb = cache_create(arena, machine->tlb_entries, MAX(machine->tlb_ways, 1)),
        .line_shift = __builtin_ctz(machine->line_size),
        .page_shift = __builtin_ctz(machine->page_size),
        .last_line = UINT64_MAX,
        .tallies = NEW(arena, struct tally, sample->program->records.len + 1)};
    for (uint32_t i = 0; i < machine->level_count; i++) {
        const struct cache_level *level = &machine->levels[i];
        replayer.levels[i] = cache_create(arena, level->size / machine->line_size, level->ways);
    }
    return replayer;
}

struct misses replay(const struct sample *sample, const struct machine *machine,
                     const struct plan *plan, struct misses *by_record)
{
    struct arena arena = {0};
    struct placement placement =
        plan ? placement_create(&arena, sample, plan) : (struct placement){0};
    struct misses total = {0};
    size_t records = sample->program->records.len;
    for (size_t i = 0; i < sample->stretches.len;) {
        struct arena run_arena = {0};
        struct replayer replayer =
            replayer_create(&run_arena, sample, machine, plan ? &placement : NULL);
        uint32_t run = sample->stretches.at[i].run;
        for (; i < sample->stretches.len && sample->stretches.at[i].run == run; i++)
            replay_stretch(&replayer, &sample->stretches.at[i]);
        for (size_t record = 0; record <= records; record++) {
            add_tally(&replayer, &replayer.tallies[record], &total);
            if (by_record && record < records)
                add_tally(&replayer, &replayer.tallies[record], &by_record[record]);
        }
        arena_free(&run_arena);
    }
    arena_free(&arena);
    return total;
}

double misses_cache_cost(const struct misses *misses, const struct machine *machine)
{
    double cycles = 0;
    for (uint32_t i = 0; i < machine->level_count; i++)
        cycles += misses->levels[i] * machine_miss_penalty(machine, i);
    return cycles;
}

double misses_cost(const struct misses *misses, const struct machine *machine)
{
    return misses_cache_cost(misses, machine) + misses->tlb * machine->tlb_miss_latency;
}
