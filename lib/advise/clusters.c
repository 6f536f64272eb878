#include "advise/clusters.h"

/* A field joins a cluster if this share of the visits to either it or the cluster's hottest field
 * go to both. One in fewer of all visits than `least_share` is hardly used. */
static const double least_overlap = 0.5, least_share = 0.02;

/* By field: the weight of the visits that have it and `other`; or that have it, for NONE. */
static double *weights_with(struct arena *arena, const struct subject *subject, uint32_t other)
{
    double *weights = NEW(arena, double, subject->record->field_count);
    EACH (const struct visit, visit, subject->visits->kinds) {
        bool has_other = other == NONE;
        EACH (const uint32_t, field, visit->fields)
            has_other |= *field == other;
        for (size_t i = 0; has_other && i < visit->fields.len; i++)
            weights[visit->fields.at[i]] += visit->weight;
    }
    return weights;
}

static uint32_t hottest_left(const struct plan *plan, const double *heat, uint32_t count)
{
    uint32_t hottest = NONE;
    for (uint32_t i = 0; i < count; i++)
        if (plan->group[i] == NONE && (hottest == NONE || heat[i] > heat[hottest]))
            hottest = i;
    return hottest;
}

/* Moves fields to group 0 until no pin is broken; false if that cannot help. */
static bool keep_pins(const struct subject *subject, struct plan *plan)
{
    for (const struct pin *pin;
         (pin = verdict_groups_pin(subject->verdict, subject->record, plan, true));) {
        uint32_t *group = plan->group;
        if (pin->kind == PIN_SAME_SIZE)
            return false;
        if (pin->kind == PIN_FENCE)
            memset(group, 0, pin->field * sizeof *group);
        else if (pin->kind == PIN_AFTER)
            group[pin->earlier] = 0;
        else if (pin->kind == PIN_HOT)
            group[pin->field] = 0;
        else
            group[pin->field] = group[pin->field - 1] = 0;
    }
    return true;
}

static void drop_empty_groups(struct plan *plan, uint32_t field_count)
{
    uint32_t kept = 0;
    for (uint32_t number = 0; number < plan->group_count; number++) {
        bool is_used = false;
        for (uint32_t i = 0; i < field_count; i++)
            if (plan->group[i] == number) {
                plan->group[i] = kept;
                is_used = true;
            }
        kept += is_used;
    }
    plan->group_count = kept;
}

struct plan clusters_find(struct arena *arena, const struct subject *subject)
{
    uint32_t count = subject->record->field_count;
    struct plan plan = {.changes = CHANGE_BIT(CHANGE_GROUPS), .group = NEW(arena, uint32_t, count)};
    memset(plan.group, 0xff, count * sizeof *plan.group);
    const double *heat = weights_with(arena, subject, NONE);
    double total = 0;
    EACH (const struct visit, visit, subject->visits->kinds)
        total += visit->weight;
    for (uint32_t seed; (seed = hottest_left(&plan, heat, count)) != NONE; plan.group_count++) {
        bool takes_rest = heat[seed] <= least_share * total || plan.group_count + 1 == MAX_GROUPS;
        const double *both = weights_with(arena, subject, seed);
        for (uint32_t i = 0; i < count; i++)
            if (plan.group[i] == NONE &&
                (takes_rest || both[i] >= least_overlap * (heat[i] + heat[seed] - both[i])))
                plan.group[i] = plan.group_count;
    }
    if (!keep_pins(subject, &plan))
        plan.group_count = 0;
    drop_empty_groups(&plan, count);
    return plan;
}

static uint32_t find_host(const struct subject *subject, const struct plan *plan, uint32_t group)
{
    double together[MAX_GROUPS] = {0};
    EACH (const struct visit, visit, subject->visits->kinds) {
        bool has[MAX_GROUPS] = {0};
        EACH (const uint32_t, field, visit->fields)
            has[plan->group[*field]] = true;
        for (uint32_t i = 0; has[group] && i <= group; i++)
            together[i] += has[i] ? visit->weight : 0;
    }
    uint32_t host = 0;
    for (uint32_t i = 1; i < group; i++)
        host = together[i] > together[host] ? i : host;
    return together[host] > least_overlap * together[group] ? host : NONE;
}

struct plan clusters_join(struct arena *arena, const struct subject *subject, struct plan plan,
                          uint32_t group)
{
    uint32_t count = subject->record->field_count, host = find_host(subject, &plan, group);
    if (host == NONE)
        return (struct plan){0};
    struct plan joined = plan;
    joined.group = NEW(arena, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        joined.group[i] = plan.group[i] == group ? host : plan.group[i];
    drop_empty_groups(&joined, count);
    return verdict_groups_pin(subject->verdict, subject->record, &joined, true) ? (struct plan){0}
                                                                                : joined;
}
