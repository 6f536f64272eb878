#include "advise/advise.h"

#include "advise/estimate.h"
#include "advise/meter.h"
#include "advise/replay.h"
#include "advise/search.h"
#include "model/layout.h"

#include <math.h>

/* A change is advised only if it saves this share of its struct's cost. An estimate is rougher
 * than a replay, so it must promise more. */
static const double least_simulated_gain = 0.05, least_estimated_gain = 0.15;
/* Unless the user names the struct, it must also save this share of the program's cost, and this
 * many cycles per access: a program that hardly misses has nothing to gain. */
static const double least_program_gain = 0.01, least_cycles_per_access = 0.005;

struct advisor {
    const struct evidence *evidence;
    struct arena *arena, scratch;
    enum basis basis;
    struct sample sample;
    struct misses misses; /* of the program as it is */
    /* By record. A cost is in cycles if simulated, and in lines touched if estimated. */
    const struct usage *usage;
    const struct visits *visits;
    double *costs, total_cost;
};

/* Advice, and the cost that it saves. */
struct appraisal {
    struct advice advice;
    double saved;
};

static const struct record *record_at(const struct advisor *advisor, uint32_t record)
{
    return &advisor->evidence->program->records.at[record];
}

static double ratio(double after, double before)
{
    return before > 0 ? after / before : 1;
}

static struct meter full_meter(struct advisor *advisor, uint32_t record)
{
    const struct visits *visits = &advisor->visits[record];
    return meter_create(&advisor->scratch, record_at(advisor, record), visits,
                        advisor->evidence->machine.line_size, visits->alignment, SIZE_MAX);
}

static void simulate_costs(struct advisor *advisor)
{
    const struct evidence *evidence = advisor->evidence;
    size_t records = evidence->program->records.len;
    struct misses *by_record = NEW(&advisor->scratch, struct misses, records);
    advisor->sample = sample_prepare(&advisor->scratch, evidence->program, &evidence->profile);
    advisor->usage = evidence->profile.usage;
    advisor->visits = visits_collect(advisor->arena, &advisor->sample);
    advisor->misses = replay(&advisor->sample, &evidence->machine, NULL, by_record);
    advisor->total_cost = misses_cost(&advisor->misses, &evidence->machine);
    for (size_t i = 0; i < records; i++)
        advisor->costs[i] = misses_cost(&by_record[i], &evidence->machine);
}

static void estimate_costs(struct advisor *advisor)
{
    struct estimate estimate = estimate_from_sites(advisor->arena, advisor->evidence->program);
    advisor->usage = estimate.usage;
    advisor->visits = estimate.visits;
    for (uint32_t i = 0; i < advisor->evidence->program->records.len; i++) {
        struct meter meter = full_meter(advisor, i);
        advisor->costs[i] = meter_read(&meter, NULL);
        advisor->total_cost += advisor->costs[i];
    }
}

static void advisor_start(struct advisor *advisor, const struct evidence *evidence)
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

static void appraise_by_replay(const struct advisor *advisor, struct appraisal *appraisal)
{
    const struct machine *machine = &advisor->evidence->machine;
    struct advice *advice = &appraisal->advice;
    struct misses after = replay(&advisor->sample, machine, &advice->plan, NULL);
    appraisal->saved = advisor->total_cost - misses_cost(&after, machine);
    advice->miss_ratio =
        ratio(misses_cache_cost(&after, machine), misses_cache_cost(&advisor->misses, machine));
    for (uint32_t i = 0; i < machine->level_count; i++)
        advice->level_ratios[i] = ratio(after.levels[i], advisor->misses.levels[i]);
}

static struct appraisal appraise(struct advisor *advisor, struct plan plan)
{
    const struct record *record = record_at(advisor, plan.record);
    struct meter meter = full_meter(advisor, plan.record);
    struct appraisal appraisal = {
        .advice = {.plan = plan,
                   .size = layout_compute(record, plan.order, NULL),
                   .blocks = meter_block_use(record, &advisor->visits[plan.record],
                                             advisor->evidence->machine.line_size, plan.order),
                   .reason = meter_best_group(&advisor->scratch, &meter, plan.order)}};
    if (advisor->basis == BASIS_SIMULATED) {
        appraise_by_replay(advisor, &appraisal);
    } else {
        appraisal.saved = advisor->costs[plan.record] - meter_read(&meter, plan.order);
        appraisal.advice.miss_ratio =
            ratio(advisor->total_cost - appraisal.saved, advisor->total_cost);
    }
    return appraisal;
}

/* What any change must save to matter to the program. */
static double least_saving(const struct advisor *advisor)
{
    return MAX(least_program_gain * advisor->total_cost,
               least_cycles_per_access * advisor->sample.accesses);
}

static bool pays(const struct advisor *advisor, const struct appraisal *appraisal, bool is_named)
{
    const struct advice *advice = &appraisal->advice;
    uint64_t size = record_at(advisor, advice->plan.record)->size;
    bool is_estimate = advisor->basis == BASIS_ESTIMATED;
    /* With no run to say otherwise, less padding at no loss is a gain in itself. */
    if (is_estimate && advice->size < size && appraisal->saved >= 0)
        return true;
    /* The replay does not see all that growth costs, such as larger enclosing structs. */
    double growth = MAX(ratio((double)advice->size, (double)size) - 1, 0);
    double gain = (is_estimate ? least_estimated_gain : least_simulated_gain) + growth;
    return advice->miss_ratio < 1 &&
           appraisal->saved >= gain * advisor->costs[advice->plan.record] &&
           (is_named || appraisal->saved >= least_saving(advisor));
}

static void advise_reorder(struct advisor *advisor, struct finding *finding, bool is_named,
                           bool thorough)
{
    uint32_t record = finding->record;
    struct subject subject = {record_at(advisor, record), &advisor->evidence->verdicts[record],
                              &finding->usage, &advisor->visits[record],
                              advisor->evidence->machine.line_size};
    candidates found = search_orders(advisor->arena, &subject, thorough);
    struct advice best = {0};
    double best_value = -INFINITY;
    EACH (const struct candidate, candidate, found) {
        struct plan plan = {
            .record = record, .changes = CHANGE_BIT(CHANGE_REORDER), .order = candidate->order};
        struct appraisal appraisal = appraise(advisor, plan);
        double value = appraisal.saved - candidate->diff_price * MAX(advisor->costs[record], 1);
        if (value > best_value && pays(advisor, &appraisal, is_named)) {
            best = appraisal.advice;
            best_value = value;
        }
    }
    if (best.plan.order)
        PUSH(advisor->arena, finding->advice, best);
}

static bool may_reorder(const struct advisor *advisor, uint32_t record)
{
    return program_owns(advisor->evidence->program, record) &&
           verdict_allows(&advisor->evidence->verdicts[record], CHANGE_REORDER) &&
           layout_is_reproduced(record_at(advisor, record));
}

static uint64_t count_padding(const struct record *record)
{
    uint64_t used = 0, end = 0;
    for (uint32_t i = 0; i < record->field_count; i++) {
        const struct field *field = &record->fields[i];
        uint64_t start = MAX(field_offset(field), end);
        end = MAX(field_end(field), start);
        used += end - start;
    }
    return record->size - MIN(used, record->size);
}

static struct finding describe(const struct advisor *advisor, uint32_t index)
{
    const struct record *record = record_at(advisor, index);
    const struct verdict *verdict = &advisor->evidence->verdicts[index];
    return (struct finding){
        .record = index,
        .share = advisor->total_cost > 0 ? advisor->costs[index] / advisor->total_cost : 0,
        .usage = advisor->usage[index],
        .blocks = meter_block_use(record, &advisor->visits[index],
                                  advisor->evidence->machine.line_size, NULL),
        .padding = count_padding(record),
        .packed_size =
            may_reorder(advisor, index) ? search_packed_size(record, verdict) : record->size};
}

static bool is_used(const struct advisor *advisor, uint32_t record)
{
    return advisor->usage[record].fields || advisor->visits[record].kinds.len;
}

/* Only structs that cost enough are searched and replayed, which bounds their number. */
static struct finding examine(struct advisor *advisor, uint32_t record, unsigned changes,
                              bool is_named)
{
    struct finding finding = describe(advisor, record);
    bool matters =
        is_used(advisor, record) && (is_named || advisor->costs[record] >= least_saving(advisor));
    bool can_shrink =
        advisor->basis == BASIS_ESTIMATED && finding.packed_size < record_at(advisor, record)->size;
    bool is_free = may_reorder(advisor, record);
    if (is_free && (changes & CHANGE_BIT(CHANGE_REORDER)) && (matters || can_shrink))
        advise_reorder(advisor, &finding, is_named, matters);

    if (finding.advice.len)
        finding.outlook = OUTLOOK_ADVISED;
    else if (!matters)
        finding.outlook = is_used(advisor, record) ? OUTLOOK_MINOR : OUTLOOK_UNUSED;
    else
        finding.outlook = is_free ? OUTLOOK_SETTLED : OUTLOOK_BLOCKED;
    return finding;
}

static int compare_findings(const void *left, const void *right)
{
    const struct finding *a = left, *b = right;
    if (a->share != b->share)
        return COMPARE(b->share, a->share);
    if (a->padding != b->padding)
        return COMPARE(b->padding, a->padding);
    return COMPARE(a->record, b->record);
}

static bool is_listed(const struct advisor *advisor, uint32_t record)
{
    return program_owns(advisor->evidence->program, record) ||
           (is_used(advisor, record) && !record_at(advisor, record)->is_union);
}

struct findings advise(const struct evidence *evidence, unsigned changes, uint32_t record)
{
    struct advisor advisor;
    advisor_start(&advisor, evidence);
    struct findings findings = {.basis = advisor.basis};
    for (uint32_t i = 0; i < evidence->program->records.len; i++)
        if (record == NONE ? is_listed(&advisor, i) : i == record)
            PUSH(advisor.arena, findings.structs, examine(&advisor, i, changes, i == record));
    SORT(findings.structs, compare_findings);
    arena_free(&advisor.scratch);
    return findings;
}

struct findings advise_score(const struct evidence *evidence, struct plan plan)
{
    struct advisor advisor;
    advisor_start(&advisor, evidence);
    struct finding finding = describe(&advisor, plan.record);
    struct advice advice = appraise(&advisor, plan).advice;
    if (plan.order)
        advice.broken_pin = verdict_broken_pin(&evidence->verdicts[plan.record],
                                               record_at(&advisor, plan.record), plan.order, false);
    finding.outlook = OUTLOOK_SCORED;
    PUSH(advisor.arena, finding.advice, advice);

    struct findings findings = {.basis = advisor.basis};
    PUSH(advisor.arena, findings.structs, finding);
    arena_free(&advisor.scratch);
    return findings;
}

plans advise_plans(struct arena *arena, const struct findings *findings)
{
    plans best = {0};
    EACH (const struct finding, finding, findings->structs)
        if (finding->outlook == OUTLOOK_ADVISED)
            PUSH(arena, best, finding->advice.at[0].plan);
    return best;
}
