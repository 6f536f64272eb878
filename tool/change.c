#include "change.h"

#include "store/profile.h"

static const char *const change_options[CHANGE_COUNT] = {"--order", "--cold", "--pool", "--near",
                                                         "--groups"};

const char *change_given(const struct arguments *arguments)
{
    for (enum change change = 0; change < CHANGE_COUNT; change++)
        if (option_value(arguments, change_options[change]))
            return change_options[change];
    return option_value(arguments, "--strategy") ? "--strategy" : NULL;
}

static bool parse_cold(const struct program *program, const char *list, struct plan *plan)
{
    const struct record *record = &program->records.at[plan->record];
    size_t count = strings_split(program->arena, list, ',').len;
    const uint32_t *cold_first = count ? program_parse_order(program, plan->record, list) : NULL;
    if (!cold_first)
        return count ? false : fail("--cold needs at least one field");
    plan->is_cold = NEW(program->arena, bool, record->field_count);
    for (size_t i = 0; i < count; i++)
        plan->is_cold[cold_first[i]] = true;
    return count < record->field_count ||
           fail("--cold must leave '%s' at least one field", record->name);
}

/* The fields that are left out make a last group. */
static bool parse_groups(const struct program *program, const char *list, struct plan *plan)
{
    const struct record *record = &program->records.at[plan->record];
    strings groups = strings_split(program->arena, list, ';');
    if (plan->changes & (POOL_CHANGES | CHANGE_BIT(CHANGE_SPLIT)))
        return fail("--groups goes only with --order");
    const uint32_t *named =
        program_parse_order(program, plan->record, strings_join(program->arena, &groups, ","));
    if (!named)
        return false;
    plan->group = NEW(program->arena, uint32_t, record->field_count);
    size_t next = 0;
    EACH (const char *, group, groups) {
        size_t end = next + strings_split(program->arena, *group, ',').len;
        plan->group_count += end > next;
        while (next < end)
            plan->group[named[next++]] = plan->group_count - 1;
    }
    bool has_rest = false;
    for (; next < record->field_count; next++) {
        uint32_t field = named[next];
        bool is_padding = field && !*record->fields[field].name;
        plan->group[field] = is_padding ? plan->group[field - 1] : plan->group_count;
        has_rest |= !is_padding;
    }
    plan->group_count += has_rest;
    return plan->group_count <= MAX_GROUPS || fail("the limit is %d groups", MAX_GROUPS);
}

static bool parse_strategy(const char *name, struct plan *plan)
{
    if (!(plan->changes & CHANGE_BIT(CHANGE_NEAR)))
        return fail("--strategy goes with --near");
    for (plan->strategy = 0; plan->strategy < STRATEGY_COUNT; plan->strategy++)
        if (equal(name, strategy_name(plan->strategy)))
            return true;
    return fail("--strategy takes new-block, closest or first-fit, not '%s'", name);
}

static bool load_usage(struct project *project, struct plan *plan)
{
    struct profile profile = {0};
    if (!store_load_profile(project->store, &project->program, &profile))
        return false;
    plan->usage = profile.usage ? profile.usage[plan->record].fields : NULL;
    return true;
}

bool change_parse(struct project *project, const struct arguments *arguments, uint32_t record,
                  struct plan *plan)
{
    const struct program *program = &project->program;
    *plan = (struct plan){.record = record};
    for (enum change change = 0; change < CHANGE_COUNT; change++)
        plan->changes |= option_value(arguments, change_options[change]) ? CHANGE_BIT(change) : 0;
    const char *order = option_value(arguments, "--order"),
               *cold = option_value(arguments, "--cold");
    const char *strategy = option_value(arguments, "--strategy"),
               *groups = option_value(arguments, "--groups");
    if (order)
        plan->order = program_parse_order(program, record, order);
    return (!order || plan->order) && (!cold || parse_cold(program, cold, plan)) &&
           (!groups || parse_groups(program, groups, plan)) &&
           (!strategy || parse_strategy(strategy, plan)) &&
           (!(plan->changes & CHANGE_BIT(CHANGE_NEAR)) || load_usage(project, plan));
}
