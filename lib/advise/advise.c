#include "advise/advise.h"

#include "advise/chase.h"
#include "advise/meter.h"
#include "advise/proposals.h"
#include "advise/search.h"
#include "model/layout.h"

static bool may_reorder(const struct advisor *advisor, uint32_t record)
{
    return program_owns(advisor->evidence->program, record) &&
           verdict_allows(&advisor->evidence->verdicts[record], CHANGE_REORDER) &&
           layout_is_reproduced(advisor_record(advisor, record));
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

static struct finding describe(struct advisor *advisor, uint32_t index)
{
    const struct record *record = advisor_record(advisor, index);
    struct verdict verdict = guarded_verdict(&advisor->scratch, advisor, index);
    struct finding finding = {
        .record = index,
        .share = advisor->total_cost > 0 ? advisor->costs[index] / advisor->total_cost : 0,
        .usage = advisor->usage[index],
        .blocks = meter_block_use(record, &advisor->visits[index],
                                  advisor->evidence->machine.line_size, NULL),
        .padding = count_padding(record),
        .packed_size =
            may_reorder(advisor, index) ? search_packed_size(record, &verdict) : record->size,
        .sharing = advisor->sharing[index]};
    finding.sharing.crowded = advisor_crowded(advisor, &(struct plan){.record = index});
    return finding;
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
    bool matters = is_used(advisor, record) &&
                   (is_named || advisor->costs[record] >= advisor_least_saving(advisor));
    bool can_shrink = advisor->basis == BASIS_ESTIMATED &&
                      finding.packed_size < advisor_record(advisor, record)->size;
    bool is_free = may_reorder(advisor, record);
    if (is_free && (matters || can_shrink))
        propose(advisor, &finding, (struct inquiry){changes, is_named, matters});
    if (matters)
        finding.chase = chase_find(advisor, record);

    if (finding.advice.len)
        finding.outlook = OUTLOOK_ADVISED;
    else if (!matters)
        finding.outlook = is_used(advisor, record) ? OUTLOOK_MINOR : OUTLOOK_UNUSED;
    else
        finding.outlook = is_free && !finding.forgone.len ? OUTLOOK_SETTLED : OUTLOOK_BLOCKED;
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
           (is_used(advisor, record) && !advisor_record(advisor, record)->is_union);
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
    struct advice advice = advisor_appraise(&advisor, plan).advice;
    const struct verdict *verdict = &evidence->verdicts[plan.record];
    if (plan.order)
        advice.broken_pin =
            verdict_broken_pin(verdict, advisor_record(&advisor, plan.record), plan.order, false);
    if (plan.is_cold && !advice.broken_pin)
        advice.broken_pin = verdict_split_pin(verdict, plan.is_cold, false);
    if (plan.group && !advice.broken_pin)
        advice.broken_pin =
            verdict_groups_pin(verdict, advisor_record(&advisor, plan.record), &plan, false);
    finding.outlook = OUTLOOK_SCORED;
    PUSH(advisor.arena, finding.advice, advice);

    struct findings findings = {.basis = advisor.basis};
    PUSH(advisor.arena, findings.structs, finding);
    arena_free(&advisor.scratch);
    return findings;
}
