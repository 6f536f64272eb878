#include "advise/affinity.h"

#include <math.h>

enum {
    RECENT_INSTANCES = 2048, /* many times the window, so that few are pushed out while in it */
    RECENT_FIELDS = 24,
    INSTANCE_BITS = 1 << 21,
    STRETCH = 2048,       /* events */
    EVENT_BUDGET = 200000 /* a larger sample is thinned, a stretch at a time */
};

/* One step of a probe's path, prepared for finding its object from an event's offset. */
struct level {
    uint32_t record, field;
    uint32_t start;  /* of the field that holds this record in the one before */
    uint32_t stride; /* if that field is an array; otherwise 0 */
};
typedef VEC(struct level) levels;

struct graph {
    double *weights;     /* of edge first < second, at second * (second - 1) / 2 + first */
    uint64_t *instances; /* a bit for the hash of each */
    uint64_t last_instance;
};

/* An instance's latest use of each field. */
struct recent {
    uint64_t key;
    uint32_t count;
    struct {
        uint32_t field, time;
    } uses[RECENT_FIELDS];
};

struct builder {
    const struct program *program;
    struct arena scratch;
    levels *levels;       /* by probe */
    struct graph *graphs; /* by record */
    struct recent *recent;
    uint32_t time;
};

static void prepare_graph(struct builder *builder, uint32_t record)
{
    struct graph *graph = &builder->graphs[record];
    size_t fields = builder->program->records.at[record].field_count;
    if (graph->weights)
        return;
    graph->weights = NEW(&builder->scratch, double, fields *fields / 2);
    graph->instances = NEW(&builder->scratch, uint64_t, INSTANCE_BITS / 64);
}

/* The path is followed as far as each record lies in the field before it. */
static levels prepare_levels(struct builder *builder, const struct probe *probe,
                             const members *path)
{
    const struct program *program = builder->program;
    levels found = {0};
    struct level next = {.record = probe->record};
    for (size_t i = 0; i < path->len && path->at[i].record == next.record; i++) {
        next.field = path->at[i].field;
        PUSH(&builder->scratch, found, next);
        prepare_graph(builder, next.record);
        const struct field *field = &program->records.at[next.record].fields[next.field];
        next = (struct level){program_record_of(program, field->type),
                              .start = (uint32_t)field_offset(field)};
        if (next.record != NONE && program->types.at[field->type].kind == TYPE_ARRAY)
            next.stride = (uint32_t)program->records.at[next.record].size;
    }
    return found;
}

/* Takes `*offset` from the record before to this one, and returns a key for the instance. */
static uint64_t enter(const struct level *level, const struct burst *burst, uint64_t address,
                      uint32_t *offset)
{
    *offset -= level->start;
    if (level->stride)
        *offset %= level->stride;
    return (address - *offset) ^ (uint64_t)burst->process << 47;
}

static void note_instances(struct builder *builder, const struct burst *burst)
{
    EACH (const struct event, event, burst->events) {
        uint32_t offset = event->offset;
        EACH (const struct level, level, builder->levels[event->probe]) {
            struct graph *graph = &builder->graphs[level->record];
            uint64_t instance = enter(level, burst, event->address, &offset);
            if (instance == graph->last_instance)
                continue;
            graph->last_instance = instance;
            uint64_t bit = hash_mix(0, instance) % INSTANCE_BITS;
            graph->instances[bit / 64] |= (uint64_t)1 << bit % 64;
        }
    }
}

/* Linear counting: n distinct hashes leave about m * exp(-n / m) of m bits clear. */
static double count_instances(const struct graph *graph)
{
    double clear = INSTANCE_BITS;
    for (size_t i = 0; i < INSTANCE_BITS / 64; i++)
        if (graph->instances[i])
            clear -= __builtin_popcountll(graph->instances[i]);
    return round(INSTANCE_BITS * log(INSTANCE_BITS / MAX(clear, 1)));
}

static size_t edge_index(size_t a, size_t b)
{
    return MAX(a, b) * (MAX(a, b) - 1) / 2 + MIN(a, b);
}

/* Links the field to the instance's other recent ones, and drops those that no longer are. */
static void use_field(struct builder *builder, const struct level *level, uint64_t instance,
                      double weight)
{
    uint64_t key = hash_mix(hash_mix(0, level->record), instance);
    struct recent *recent = &builder->recent[key % RECENT_INSTANCES];
    double *weights = builder->graphs[level->record].weights;
    uint32_t count = recent->key == key ? recent->count : 0, kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t other = recent->uses[i].field;
        if (other == level->field || builder->time - recent->uses[i].time > AFFINITY_WINDOW)
            continue;
        weights[edge_index(other, level->field)] += weight;
        if (i > 0 || count < RECENT_FIELDS)
            recent->uses[kept++] = recent->uses[i];
    }
    recent->uses[kept].field = level->field;
    recent->uses[kept].time = builder->time;
    recent->key = key;
    recent->count = kept + 1;
}

static void link_stretch(struct builder *builder, const struct burst *burst, size_t first,
                         size_t end, double weight)
{
    builder->time += AFFINITY_WINDOW;
    for (const struct event *event = burst->events.at + first; event < burst->events.at + end;
         event++) {
        uint32_t offset = event->offset;
        builder->time++;
        EACH (const struct level, level, builder->levels[event->probe])
            use_field(builder, level, enter(level, burst, event->address, &offset), weight);
    }
}

/* Takes one stretch, at random, from every `span` events. */
static void link_fields(struct builder *builder, const struct burst *burst, size_t span)
{
    uint64_t seed = burst->events.len;
    for (size_t start = 0; start < burst->events.len; start += span) {
        size_t room = MIN(span, burst->events.len - start), length = MIN(room, STRETCH);
        size_t first = start + random_below(&seed, room - length + 1);
        link_stretch(builder, burst, first, first + length,
                     burst->weight * (double)room / (double)length);
    }
}

static void export_graph(const struct builder *builder, uint32_t record, struct usage *usage)
{
    const struct graph *graph = &builder->graphs[record];
    uint32_t fields = builder->program->records.at[record].field_count;
    usage->instances = count_instances(graph);
    for (uint32_t first = 0; first < fields; first++)
        for (uint32_t second = first + 1; second < fields; second++) {
            double weight = graph->weights[edge_index(first, second)];
            if (weight > 0)
                PUSH(builder->program->arena, usage->affinities,
                     (struct affinity){first, second, weight});
        }
}

void affinity_measure(const struct program *program, const struct run *run, const members *paths,
                      struct usage *usage)
{
    struct builder builder = {.program = program};
    builder.levels = NEW(&builder.scratch, levels, run->probes.len);
    builder.graphs = NEW(&builder.scratch, struct graph, program->records.len);
    builder.recent = NEW(&builder.scratch, struct recent, RECENT_INSTANCES);
    for (size_t i = 0; i < run->probes.len; i++)
        builder.levels[i] = prepare_levels(&builder, &run->probes.at[i], &paths[i]);

    size_t events = 0;
    EACH (const struct burst, burst, run->bursts)
        events += burst->events.len;
    for (size_t i = 0; i < run->bursts.len; i++) {
        struct burst burst = run_burst(run, i);
        note_instances(&builder, &burst);
        link_fields(&builder, &burst, STRETCH * (1 + events / EVENT_BUDGET));
    }
    for (uint32_t record = 0; record < program->records.len; record++)
        if (builder.graphs[record].weights)
            export_graph(&builder, record, &usage[record]);
    arena_free(&builder.scratch);
}
