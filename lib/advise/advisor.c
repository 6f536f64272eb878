#include "advise/advisor.h"

#include "advise/estimate.h"
#include "advise/heap.h"
#include "advise/meter.h"
#include "advise/sharing.h"
#include "model/split.h"

/* A change must save this share of the program's cost, and this many cycles per access: a program
 * that hardly misses has nothing to gain. */
static const double least_program_gain = 0.01, least_cycles_per_access = 0.005;
/* Nor does a conflict count that arises in fewer of the accesses than this. */
static const double least_conflict_share = 0.001;

static double ratio(double after, double before)
{
    return before > 0 ? after / before : 1;
}

static struct meter full_meter(struct advisor *advisor, uint32_t record)
{
    const struct visits *visits = &advisor->visits[record];
    return meter_create(&advisor->scratch, advisor_record(advisor, record), visits,
                        advisor->evidence->machine.line_size, visits->alignment, SIZE_MAX);
}

static struct shape shape_for(struct advisor *advisor, const struct plan *plan)
{
    return shape_of(&advisor->scratch, advisor_record(advisor, plan->record),
                    &advisor->evidence->verdicts[plan->record], plan);
}

static double chance_under(const struct advisor *advisor, uint32_t record,
                           const struct shape *shape, const struct conflict *conflict)
{
    if ((shape->is_cold && shape->is_cold[conflict->first] != shape->is_cold[conflict->second]) ||
        (shape->group && shape->group[conflict->first] != shape->group[conflict->second]))
        return 0;
    return conflict_chance(conflict, advisor_record(advisor, record), &advisor->visits[record],
                           shape->offset_bits, advisor->evidence->machine.line_size);
}

/* Those of the worst conflict, on average over the starts that an object may have. */
static double likely_transfers(const struct advisor *advisor, uint32_t record,
                               const struct shape *shape)
{
    double most = 0;
    EACH (const struct conflict, conflict, advisor->sharing[record].conflicts) {
        double chance = chance_under(advisor, record, shape, conflict);
        most = MAX(most, chance * conflict->weight / REPLAY_TURN);
    }
    return most;
}

static void add_latent(struct advisor *advisor, uint32_t record, struct misses *own)
{
    struct shape shape = shape_for(advisor, &(struct plan){.record = record});
    double latent = MAX(likely_transfers(advisor, record, &shape) - own->transfers, 0);
    advisor->latent[record] = latent;
    advisor->total_latent += latent;
    advisor->misses.transfers += latent;
    own->transfers += latent;
}

static void simulate_costs(struct advisor *advisor)
{
    const struct evidence *evidence = advisor->evidence;
    size_t records = evidence->program->records.len;
    struct misses *by_record = NEW(&advisor->scratch, struct misses, records);
    advisor->sample = sample_prepare(&advisor->scratch, evidence->program, &evidence->profile);
    advisor->usage = evidence->profile.usage;
    advisor->visits = visits_collect(advisor->arena, &advisor->sample);
    advisor->sharing =
        sharing_collect(advisor->arena, &advisor->sample, evidence->machine.line_size,
                        least_conflict_share * advisor->sample.accesses);
    advisor->misses = replay(&advisor->sample, &evidence->machine, NULL, by_record);
    advisor->latent = NEW(&advisor->scratch, double, records);
    for (uint32_t i = 0; i < records; i++)
        if (advisor->sharing[i].conflicts.len)
            add_latent(advisor, i, &by_record[i]);
    advisor->total_cost = misses_cost(&advisor->misses, &evidence->machine);
    for (size_t i = 0; i < records; i++)
        advisor->costs[i] = misses_cost(&by_record[i], &evidence->machine);
}

static void estimate_costs(struct advisor *advisor)
{
    const struct program *program = advisor->evidence->program;
    struct estimate estimate = estimate_from_sites(advisor->arena, program);
    advisor->usage = estimate.usage;
    advisor->visits = estimate.visits;
    advisor->sharing = NEW(&advisor->scratch, struct sharing, program->records.len);
    for (uint32_t i = 0; i < program->records.len; i++) {
        struct meter meter = full_meter(advisor, i);
        advisor->costs[i] = meter_read(&meter, NULL);
        advisor->total_cost += advisor->costs[i];
    }
}

void advisor_start(struct advisor *advisor, const struct evidence *evidence)
{
    bool has_runs = evidence->profile.runs.len && evidence->profile.usage;
    *advisor = (struct advisor){.evidence = evidence,
                                .arena = evidence->program->arena,
                                .basis = has_runs ? BASIS_SIMULATED : BASIS_ESTIMATED};
    advisor->costs = NEW(&advisor->scratch, double, evidence->program->records.len);
    if (has_runs)
        simulate_costs(advisor);
    else
        estimate_costs(advisor);
}

double advisor_least_saving(const struct advisor *advisor)
{
    return MAX(least_program_gain * advisor->total_cost,
               least_cycles_per_access * advisor->sample.accesses);
}

struct chains advisor_chains(struct arena *arena, const struct advisor *advisor, uint32_t record)
{
    /* Two sparse samples in a row are not one step along a link. */
    EACH (const struct run, run, advisor->evidence->profile.runs)
        if (run->samples)
            return (struct chains){.field = NONE};
    return chains_find(arena, &advisor->sample, record, &advisor->evidence->verdicts[record].life,
                       advisor->usage[record].fields);
}

indexes advisor_crowded(struct advisor *advisor, const struct plan *plan)
{
    const struct record *record = advisor_record(advisor, plan->record);
    indexes crowded = {0};
    if (!advisor->sharing[plan->record].conflicts.len)
        return crowded;
    struct shape shape = shape_for(advisor, plan);
    bool *is_crowded = NEW(&advisor->scratch, bool, record->field_count);
    EACH (const struct conflict, conflict, advisor->sharing[plan->record].conflicts)
        if (chance_under(advisor, plan->record, &shape, conflict) > 0)
            is_crowded[conflict->first] = is_crowded[conflict->second] = true;
    for (uint32_t i = 0; i < record->field_count; i++)
        if (is_crowded[i])
            PUSH(advisor->arena, crowded, i);
    return crowded;
}

/* Goes by the commoner kind of object: nodes, which pay for malloc's header, or the others. */
static void add_memory(const struct advisor *advisor, const struct shape *shape,
                       struct advice *advice)
{
    int64_t lead = 0;
    EACH (const struct object, object, advisor->sample.objects)
        if (object->record == advice->plan.record)
            lead += object->slot != NONE ? 1 : -1;
    uint64_t before = advisor_record(advisor, advice->plan.record)->size;
    uint64_t after = shape->size + shape->cold_size;
    bool has_nodes = lead > 0;
    if (has_nodes) {
        before = spacing_stride(SPACING_HEAP, before);
        after = shape->is_pooled ? shape->stride + shape->cold_size
                                 : spacing_stride(SPACING_HEAP, shape_block_size(shape));
    }
    advice->memory_before = (double)before;
    advice->memory_after = (double)after;
    advice->is_pooled = shape->is_pooled;
    if (has_nodes && advice->plan.changes & CHANGE_BIT(CHANGE_NEAR))
        advice->memory_after = NEAR_MEMORY_LIMIT * (double)spacing_stride(SPACING_HEAP, after);
}

static void appraise_by_replay(const struct advisor *advisor, const struct shape *shape,
                               struct appraisal *appraisal)
{
    const struct machine *machine = &advisor->evidence->machine;
    const struct misses *before = &advisor->misses;
    struct advice *advice = &appraisal->advice;
    struct arena arena = {0};
    struct chains chains = {.field = NONE};
    bool is_near = advice->plan.changes & CHANGE_BIT(CHANGE_NEAR);
    if (is_near)
        chains = advisor_chains(&arena, advisor, advice->plan.record);
    struct placement placement = placement_create(&arena, &advisor->sample, advice->plan.record,
                                                  shape, is_near ? &chains : NULL);
    struct misses after = replay(&advisor->sample, machine, &placement, NULL);
    arena_free(&arena);
    double latent = advisor->latent[advice->plan.record];
    double likely = likely_transfers(advisor, advice->plan.record, shape);
    after.transfers += advisor->total_latent - latent + MIN(latent, likely);

    appraisal->saved = advisor->total_cost - misses_cost(&after, machine);
    advice->miss_ratio =
        ratio(misses_cache_cost(&after, machine), misses_cache_cost(before, machine));
    for (uint32_t i = 0; i < machine->level_count; i++)
        advice->level_ratios[i] = ratio(after.levels[i], before->levels[i]);
    advice->tlb_ratio = ratio(after.tlb, before->tlb);
    advice->transfer_ratio = ratio(after.transfers, before->transfers);
    advice->link = chains.field;
    advice->linked_share = (double)chains.links.len / (double)MAX(chains.node_count, 1);
}

static double cold_share(const struct advisor *advisor, const struct plan *plan)
{
    double all = 0, cold = 0;
    EACH (const struct visit, visit, advisor->visits[plan->record].kinds) {
        bool has_cold = false;
        EACH (const uint32_t, field, visit->fields)
            has_cold |= plan->is_cold[*field];
        all += visit->weight;
        cold += has_cold ? visit->weight : 0;
    }
    return all > 0 ? cold / all : 0;
}

struct appraisal advisor_appraise(struct advisor *advisor, struct plan plan)
{
    const struct record *record = advisor_record(advisor, plan.record);
    struct shape shape = shape_for(advisor, &plan);
    /* The meter takes a split for one struct with its cold fields last. */
    const uint32_t *order =
        plan.is_cold ? split_compute(&advisor->scratch, record, &plan).order : plan.order;
    struct meter meter = full_meter(advisor, plan.record);
    plan.usage = advisor->basis == BASIS_SIMULATED ? advisor->usage[plan.record].fields : NULL;
    struct appraisal appraisal = {
        .advice = {.plan = plan,
                   .size = shape.size,
                   .cold_size = shape.cold_size,
                   .blocks = meter_block_use(record, &advisor->visits[plan.record],
                                             advisor->evidence->machine.line_size, order),
                   .reason = meter_best_group(&advisor->scratch, &meter, order),
                   .cold_share = plan.is_cold ? cold_share(advisor, &plan) : 0,
                   .tlb_ratio = 1,
                   .link = NONE,
                   .crowded = advisor_crowded(advisor, &plan)}};
    add_memory(advisor, &shape, &appraisal.advice);
    if (advisor->basis == BASIS_SIMULATED) {
        appraise_by_replay(advisor, &shape, &appraisal);
    } else {
        appraisal.saved = advisor->costs[plan.record] - meter_read(&meter, order);
        appraisal.advice.miss_ratio =
            ratio(advisor->total_cost - appraisal.saved, advisor->total_cost);
    }
    return appraisal;
}
