/* Compilers evaluate an initialiser's values in the order of the fields, whatever their order in
 * the text. C does not promise that, but programs rely on it. */
#include "safety/analysis.h"

static bool is_stateless(const char *name)
{
    return starts_with(name, "__builtin_") ||
           one_of(name,
                  "malloc calloc free strdup strndup strlen strnlen strcmp strncmp strchr "
                  "strrchr strstr memcmp memcpy memmove memset strcpy strncpy snprintf atoi "
                  "atol atof abs labs htons htonl ntohs ntohl toupper tolower sqrt sqrtf sin "
                  "sinf cos cosf tan atan2 exp log pow floor ceil fabs fabsf fmin fmax getpid "
                  "getenv abort __assert_fail");
}

static bool changes_state(const struct analysis *a, const bool *changes, const struct call *call)
{
    uint32_t function = call->callee ? map_get(&a->functions, call->callee) : NONE;
    return !call->is_on_failure && !is_stateless(call->name) &&
           (function == NONE || changes[function]);
}

static const bool *find_changers(struct analysis *a)
{
    bool *changes = NEW(a->arena, bool, a->program->functions.len);
    for (size_t i = 0; i < a->program->functions.len; i++)
        changes[i] = a->program->functions.at[i].changes_state;
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        EACH (const struct call, call, a->program->calls) {
            uint32_t caller = map_get(&a->functions, call->caller);
            if (caller != NONE && !changes[caller] && changes_state(a, changes, call))
                has_grown = changes[caller] = true;
        }
    }
    return changes;
}

enum activity { IS_PLAIN, CALLS, CHANGES };

static enum activity activity_of(const struct analysis *a, const bool *changes,
                                 const struct init_item *item)
{
    enum activity activity = item->has_stores ? CHANGES : IS_PLAIN;
    for (uint32_t i = 0; i < item->call_count; i++) {
        const struct call *call = &a->program->calls.at[item->first_call + i];
        if (!is_stateless(call->name))
            activity = MAX(activity, changes_state(a, changes, call) ? CHANGES : CALLS);
    }
    return activity;
}

static void keep_in_order(struct analysis *a, const struct init_list *list,
                          const struct init_item *x, const struct init_item *y)
{
    const struct init_step *s = a->program->init_steps.at + x->first_step;
    const struct init_step *t = a->program->init_steps.at + y->first_step;
    uint32_t level = 0;
    while (level + 1 < MIN(x->step_count, y->step_count) && s[level].index == t[level].index)
        level++;
    if (s[level].record != NONE && s[level].index != t[level].index)
        pin_after(a, s[level].record, MAX(s[level].index, t[level].index),
                  MIN(s[level].index, t[level].index),
                  cause_at(a, NULL, &list->place, "side-effects",
                           "these values have side effects, and compilers evaluate them in the "
                           "order of the fields"));
}

void judge_evaluation_order(struct analysis *a)
{
    const bool *changes = find_changers(a);
    EACH (const struct init_list, list, a->program->init_lists) {
        const struct init_item *items = a->program->init_items.at + list->first_item;
        for (uint32_t i = 0; i < list->item_count; i++) {
            if (activity_of(a, changes, &items[i]) != CHANGES)
                continue;
            for (uint32_t k = 0; k < list->item_count; k++)
                if (k != i && activity_of(a, changes, &items[k]) != IS_PLAIN)
                    keep_in_order(a, list, &items[i], &items[k]);
        }
    }
}
