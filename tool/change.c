#include "change.h"

#include "store/profile.h"

static const char *const change_options[CHANGE_COUNT] = {"--order", "--cold", "--pool", "--near"};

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
    const char *strategy = option_value(arguments, "--strategy");
    if (order)
        plan->order = program_parse_order(program, record, order);
    return (!order || plan->order) && (!cold || parse_cold(program, cold, plan)) &&
           (!strategy || parse_strategy(strategy, plan)) &&
           (!(plan->changes & CHANGE_BIT(CHANGE_NEAR)) || load_usage(project, plan));
}
