#include "advise/estimate.h"

#include <math.h>

enum {
    TURNS_PER_LOOP = 8,
    MAX_LOOP_DEPTH = 4,
    MAX_PARTNERS = 32 /* keeps the graph small when a function mentions hundreds of fields */
};

struct estimator {
    struct arena *arena, scratch;
    const struct program *program;
    struct estimate estimate;
    struct map kinds, members, edges;
};

static void add_to_visit(struct estimator *estimator, const struct site *site, double weight)
{
    struct visits *visits = &estimator->estimate.visits[site->record];
    uint64_t key = hash_mix(hash_mix(0, site->record), site->loop_depth);
    key = hash_string(hash_string(key, site->function), site->place.file ? site->place.file : "");
    uint32_t *kind = map_slot(&estimator->scratch, &estimator->kinds, key);
    if (*kind == NONE) {
        *kind = (uint32_t)visits->kinds.len;
        PUSH(estimator->arena, visits->kinds, (struct visit){.weight = weight});
        visits->intervals += weight;
    }
    if (map_add(&estimator->scratch, &estimator->members, hash_mix(key, site->field)))
        PUSH(estimator->arena, visits->kinds.at[*kind].fields, site->field);
}

static void add_site(struct estimator *estimator, const struct site *site)
{
    const struct record *record = &estimator->program->records.at[site->record];
    const struct field *field = &record->fields[site->field];
    struct usage *usage = &estimator->estimate.usage[site->record];
    struct visits *visits = &estimator->estimate.visits[site->record];
    if (!usage->fields) {
        usage->fields = NEW(estimator->arena, struct field_usage, record->field_count);
        visits->spans = NEW(estimator->arena, struct span, record->field_count);
    }
    double weight = pow(TURNS_PER_LOOP, MIN(site->loop_depth, MAX_LOOP_DEPTH));
    usage->fields[site->field].reads += site->access == ACCESS_WRITE ? 0 : weight;
    usage->fields[site->field].writes += site->access & ACCESS_WRITE ? weight : 0;
    visits->spans[site->field].end = MAX(field_end(field) - field_offset(field), 1);
    add_to_visit(estimator, site, weight);
}

static void add_edge(struct estimator *estimator, uint32_t record, struct affinity edge)
{
    struct usage *usage = &estimator->estimate.usage[record];
    uint64_t key = ((uint64_t)record * MAX_FIELDS + edge.first) * MAX_FIELDS + edge.second;
    uint32_t *index = map_slot(&estimator->scratch, &estimator->edges, key);
    if (*index == NONE) {
        *index = (uint32_t)usage->affinities.len;
        PUSH(estimator->arena, usage->affinities, edge);
    } else {
        usage->affinities.at[*index].weight += edge.weight;
    }
}

static int compare_indexes(const void *left, const void *right)
{
    return COMPARE(*(const uint32_t *)left, *(const uint32_t *)right);
}

static void finish_record(struct estimator *estimator, uint32_t record)
{
    struct visits *visits = &estimator->estimate.visits[record];
    visits->alignment = MAX(estimator->program->records.at[record].align, HEAP_ALIGNMENT);
    EACH (struct visit, visit, visits->kinds) {
        SORT(visit->fields, compare_indexes);
        const uint32_t *fields = visit->fields.at;
        for (size_t a = 0; a < visit->fields.len; a++)
            for (size_t b = a + 1; b < MIN(visit->fields.len, a + 1 + MAX_PARTNERS); b++)
                add_edge(estimator, record, (struct affinity){fields[a], fields[b], visit->weight});
    }
    visits_sort(visits);
}

struct estimate estimate_from_sites(struct arena *arena, const struct program *program)
{
    size_t records = program->records.len;
    struct estimator estimator = {
        .arena = arena,
        .program = program,
        .estimate = {NEW(arena, struct usage, records), NEW(arena, struct visits, records)}};
    EACH (const struct site, site, program->sites)
        if (site->access != ACCESS_NONE && *site->function && program_owns(program, site->record))
            add_site(&estimator, site);
    for (uint32_t record = 0; record < records; record++)
        finish_record(&estimator, record);
    arena_free(&estimator.scratch);
    return estimator.estimate;
}
