#include "advise/proposals.h"

#include "advise/clusters.h"
#include "advise/splits.h"

/* A change is advised only if it saves this share of its struct's cost. An estimate is rougher
 * than a replay, so it must promise more. */
static const double least_simulated_gain = 0.05, least_estimated_gain = 0.15;

/* What each change must save to be worth its patch and its instructions, as a share of the struct's
 * cost that is left afterwards. The price of an order comes from the search. */
static const double prices[CHANGE_COUNT] = {
    [CHANGE_SPLIT] = 0.05, [CHANGE_POOL] = 0.05, [CHANGE_NEAR] = 0.25};
/* Near is tried if this share of the nodes is reached by a link. */
static const double least_linked_share = 0.1;
/* An order that leaves rivals where another run's addresses could put them on one line. */
static const double crowding_price = 0.25;

enum { LEAST_LINE_SIZE = 32, MOST_JOINS = 8 };

struct proposal {
    struct appraisal appraisal;
    double price, value; /* in the units of cost; the value is what is saved beyond the price */
    bool exists;
};

struct proposer {
    struct advisor *advisor;
    struct inquiry inquiry;
    uint32_t record;
    struct subject subject;
    VEC(struct proposal) kept;
};

static void add_pin(struct arena *arena, struct verdict *verdict, const struct record *record,
                    enum pin_kind kind, uint32_t field)
{
    if (field < record->field_count && (field || kind == PIN_HOT))
        PUSH(arena, verdict->pins, (struct pin){.kind = kind, .field = field, .earlier = NONE});
}

struct verdict guarded_verdict(struct arena *arena, const struct advisor *advisor, uint32_t index)
{
    const struct record *record = advisor_record(advisor, index);
    const struct verdict *own = &advisor->evidence->verdicts[index];
    struct verdict verdict = {.blockers = own->blockers, .life = own->life};
    EACH (const struct pin, pin, own->pins) {
        PUSH(arena, verdict.pins, *pin);
        /* Padding at the very end has a fence only in front. */
        if (pin->kind == PIN_FENCE && pin->field + 1 == record->field_count && pin->cause.kind &&
            equal(pin->cause.kind, "padding"))
            add_pin(arena, &verdict, record, PIN_HOT, pin->field);
    }
    /* A later field that starts a line does so to part what follows from what precedes. */
    for (uint32_t i = 1; i < record->field_count; i++)
        if (record->fields[i].align >= LEAST_LINE_SIZE) {
            add_pin(arena, &verdict, record, PIN_FENCE, i);
            add_pin(arena, &verdict, record, PIN_FENCE, i + 1);
            add_pin(arena, &verdict, record, PIN_HOT, i);
        }
    return verdict;
}

/* A scalar whose address is taken, and that no traced code reads, is read by a library: it may be
 * the key that memcmp compares on every lookup. */
static void pin_unseen_reads(struct advisor *advisor, uint32_t index, struct verdict *verdict)
{
    const struct program *program = advisor->evidence->program;
    const struct record *record = advisor_record(advisor, index);
    const struct field_usage *usage = advisor->usage[index].fields;
    EACH (const struct site, site, program->sites) {
        if (!usage || site->record != index || site->access != ACCESS_ADDRESS)
            continue;
        enum type_kind kind = program->types.at[record->fields[site->field].type].kind;
        if (kind != TYPE_ARRAY && kind != TYPE_RECORD && usage[site->field].reads <= 0 &&
            usage[site->field].writes > 0)
            add_pin(&advisor->scratch, verdict, record, PIN_HOT, site->field);
    }
}

static bool is_wanted(const struct proposer *proposer, enum change change)
{
    return proposer->inquiry.changes & CHANGE_BIT(change);
}

static bool is_allowed(const struct proposer *proposer, unsigned changes)
{
    for (enum change change = 0; change < CHANGE_COUNT; change++)
        if (changes & CHANGE_BIT(change) && !verdict_allows(proposer->subject.verdict, change))
            return false;
    return true;
}

static bool pays(const struct proposer *proposer, const struct appraisal *appraisal)
{
    const struct advisor *advisor = proposer->advisor;
    const struct advice *advice = &appraisal->advice;
    uint64_t size = proposer->subject.record->size;
    bool is_estimate = advisor->basis == BASIS_ESTIMATED;
    /* With no run to say otherwise, less padding at no loss is a gain in itself. */
    if (is_estimate && advice->size < size && appraisal->saved >= 0)
        return true;
    /* The replay does not see all that growth costs, such as larger enclosing structs. */
    double growth = advice->size > size ? (double)advice->size / (double)size - 1 : 0;
    double gain = (is_estimate ? least_estimated_gain : least_simulated_gain) + growth;
    return advice->miss_ratio < 1 && appraisal->saved >= gain * advisor->costs[proposer->record] &&
           (proposer->inquiry.is_named || appraisal->saved >= advisor_least_saving(advisor));
}

/* `price` is that of the plan's order. The result does not exist unless it pays. */
static struct proposal try_plan(struct proposer *proposer, struct plan plan, double price)
{
    plan.record = proposer->record;
    struct proposal proposal = {advisor_appraise(proposer->advisor, plan), .price = price};
    double cost = proposer->advisor->costs[plan.record], saved = proposal.appraisal.saved;
    /* What is left is taken as no less than this, so that a change never comes for nothing. */
    double left = MAX(cost - saved, least_simulated_gain * cost);
    for (enum change change = 0; change < CHANGE_COUNT; change++)
        price += plan.changes & CHANGE_BIT(change) ? prices[change] * left : 0;
    price += proposal.appraisal.advice.crowded.len ? crowding_price * cost : 0;
    proposal.value = saved - price;
    proposal.exists = pays(proposer, &proposal.appraisal) &&
                      (plan.changes == CHANGE_BIT(CHANGE_REORDER) || proposal.value > 0);
    return proposal;
}

static struct proposal better(struct proposal first, struct proposal second)
{
    return second.exists && (!first.exists || second.value > first.value) ? second : first;
}

static void keep(struct proposer *proposer, struct proposal proposal)
{
    if (!proposal.exists)
        return;
    PUSH(&proposer->advisor->scratch, proposer->kept, proposal);
    struct proposal *at = &LAST(proposer->kept);
    for (; at > proposer->kept.at && at[-1].value < proposal.value; at--)
        *at = at[-1];
    *at = proposal;
}

static struct proposal best_reorder(struct proposer *proposer)
{
    struct advisor *advisor = proposer->advisor;
    struct proposal best = {0};
    candidates found =
        search_orders(advisor->arena, &proposer->subject, proposer->inquiry.is_thorough);
    EACH (const struct candidate, candidate, found) {
        struct plan plan = {.changes = CHANGE_BIT(CHANGE_REORDER), .order = candidate->order};
        double price = candidate->diff_price * MAX(advisor->costs[proposer->record], 1);
        best = better(best, try_plan(proposer, plan, price));
    }
    return best;
}

/* Adds a change to a proposal, whose order keeps its price. */
static struct proposal try_with(struct proposer *proposer, const struct proposal *base,
                                enum change change)
{
    struct plan plan = base->appraisal.advice.plan;
    plan.changes |= CHANGE_BIT(change);
    return try_plan(proposer, plan, base->price);
}

/* A hot part may have holes to close, and its order still matters where it straddles lines. The
 * first level tells whether it does: figures for the last are too rough. */
static struct proposal try_order(struct proposer *proposer, const struct proposal *split,
                                 uint32_t *order)
{
    const struct advice *plain = &split->appraisal.advice;
    struct plan plan = plain->plan;
    plan.changes |= CHANGE_BIT(CHANGE_REORDER);
    plan.order = order;
    if (!order)
        return (struct proposal){0};
    struct proposal ordered = try_plan(proposer, plan, 0);
    ordered.exists &= ordered.appraisal.advice.level_ratios[0] <
                      (1 - least_simulated_gain) * plain->level_ratios[0];
    return ordered;
}

/* A split packs the hot fields, which is the opposite of what rivals need. */
static struct proposal best_split(struct proposer *proposer, const struct proposal *reorder)
{
    const struct advisor *advisor = proposer->advisor;
    struct proposal best = {0};
    if (proposer->subject.sharing->conflicts.len ||
        !(proposer->inquiry.is_named ||
          splits_is_live(advisor->usage, advisor->evidence->program, proposer->record)))
        return best;
    cold_sets found = splits_find(advisor->arena, &proposer->subject);
    EACH (bool *const, is_cold, found) {
        struct plan plan = {.changes = CHANGE_BIT(CHANGE_SPLIT), .is_cold = *is_cold};
        best = better(best, try_plan(proposer, plan, 0));
    }
    if (!best.exists || !is_wanted(proposer, CHANGE_REORDER))
        return best;
    uint32_t *tight =
        splits_tight_order(advisor->arena, &proposer->subject, best.appraisal.advice.plan.is_cold);
    return better(better(best, try_order(proposer, &best, tight)),
                  try_order(proposer, &best, reorder->appraisal.advice.plan.order));
}

/* Tries the change alone, and on top of the layout where it adds to both. */
static void add_placement(struct proposer *proposer, const struct proposal *layout,
                          enum change change)
{
    struct proposal alone = try_plan(proposer, (struct plan){.changes = CHANGE_BIT(change)}, 0);
    keep(proposer, alone);
    if (!layout->exists || !is_allowed(proposer, CHANGE_BIT(change)) ||
        (change == CHANGE_POOL && layout->appraisal.advice.is_pooled))
        return;
    struct proposal both = try_with(proposer, layout, change);
    if (both.value > better(*layout, alone).value)
        keep(proposer, both);
}

static void add_placements(struct proposer *proposer, const struct proposal *layout)
{
    struct arena scratch = {0};
    struct chains chains = advisor_chains(&scratch, proposer->advisor, proposer->record);
    arena_free(&scratch);
    if (!chains.node_count)
        return;
    if (is_wanted(proposer, CHANGE_POOL))
        add_placement(proposer, layout, CHANGE_POOL);
    if (is_wanted(proposer, CHANGE_NEAR) &&
        (double)chains.links.len >= least_linked_share * (double)chains.node_count)
        add_placement(proposer, layout, CHANGE_NEAR);
}

/* A cluster that is mostly used along with a hotter one, as either link of a tree is with the key,
 * may cost less inside it. The replay decides. */
static struct proposal join_clusters(struct proposer *proposer, struct plan plan)
{
    struct proposal best = try_plan(proposer, plan, 0);
    for (uint32_t group = MIN(plan.group_count - 1, MOST_JOINS); group > 0; group--) {
        struct plan joined =
            clusters_join(proposer->advisor->arena, &proposer->subject, plan, group);
        struct proposal proposal = joined.group_count > 1 ? try_plan(proposer, joined, 0) : best;
        if (proposal.appraisal.saved > best.appraisal.saved) {
            best = proposal;
            plan = joined;
        }
    }
    return best;
}

/* Two clusters are a split's work. */
static void offer_groups(struct proposer *proposer, struct finding *finding)
{
    if (!is_wanted(proposer, CHANGE_GROUPS) || !is_allowed(proposer, CHANGE_BIT(CHANGE_GROUPS)))
        return;
    struct plan plan = clusters_find(proposer->advisor->arena, &proposer->subject);
    struct proposal proposal =
        plan.group_count > 2 ? join_clusters(proposer, plan) : (struct proposal){0};
    if (proposal.exists)
        finding->groups = proposal.appraisal.advice;
}

/* A blocked plan is worth a mention if it beats every allowed one. */
static void hand_over(const struct proposer *proposer, struct finding *finding)
{
    EACH (const struct proposal, proposal, proposer->kept) {
        const struct advice *advice = &proposal->appraisal.advice;
        if (is_allowed(proposer, advice->plan.changes))
            PUSH(proposer->advisor->arena, finding->advice, *advice);
        else if (!finding->advice.len)
            PUSH(proposer->advisor->arena, finding->forgone, *advice);
    }
}

void propose(struct advisor *advisor, struct finding *finding, struct inquiry inquiry)
{
    uint32_t record = finding->record;
    struct verdict verdict = guarded_verdict(&advisor->scratch, advisor, record);
    struct proposer proposer = {.advisor = advisor,
                                .inquiry = inquiry,
                                .record = record,
                                .subject = {advisor_record(advisor, record), &verdict,
                                            &advisor->usage[record], &advisor->visits[record],
                                            advisor->evidence->machine.line_size,
                                            &advisor->sharing[record]}};
    struct proposal reorder = {0}, split = {0};
    if (is_wanted(&proposer, CHANGE_REORDER))
        reorder = best_reorder(&proposer);
    keep(&proposer, reorder);
    if (advisor->basis == BASIS_SIMULATED) {
        pin_unseen_reads(advisor, record, &verdict);
        if (is_wanted(&proposer, CHANGE_SPLIT))
            split = best_split(&proposer, &reorder);
        keep(&proposer, split);
        struct proposal layout =
            verdict_allows(&verdict, CHANGE_SPLIT) ? better(reorder, split) : reorder;
        add_placements(&proposer, &layout);
        offer_groups(&proposer, finding);
    }
    hand_over(&proposer, finding);
}
