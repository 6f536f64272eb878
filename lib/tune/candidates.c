#include "tune/candidates.h"

#include "model/plan.h"

enum { LAYOUT_CHANGES = CHANGE_BIT(CHANGE_REORDER) | CHANGE_BIT(CHANGE_SPLIT) };

static const char *string_of(const cJSON *object, const char *key)
{
    const char *string = json_string(object, key);
    return string ? string : "";
}

static double number_of(const cJSON *object, const char *key, double otherwise)
{
    const cJSON *number = cJSON_GetObjectItemCaseSensitive(object, key);
    return cJSON_IsNumber(number) ? number->valuedouble : otherwise;
}

static const char *field_list(struct arena *arena, const cJSON *array)
{
    strings names = {0};
    const cJSON *name;
    cJSON_ArrayForEach (name, array)
        if (cJSON_IsString(name))
            PUSH(arena, names, name->valuestring);
    return names.len ? arena_strdup(arena, strings_join(arena, &names, ",")) : NULL;
}

static const char *group_lists(struct arena *arena, const cJSON *array)
{
    strings lists = {0};
    const cJSON *group;
    cJSON_ArrayForEach (group, array)
        if (field_list(arena, group))
            PUSH(arena, lists, field_list(arena, group));
    return lists.len ? strings_join(arena, &lists, ";") : NULL;
}

/* The line is a last resort, since a change to another struct can move it. */
static const char *selector_of(struct arena *arena, const cJSON *structs, const cJSON *record)
{
    const char *name = string_of(record, "name"), *file = string_of(record, "file");
    const cJSON *other;
    cJSON_ArrayForEach (other, structs)
        if (other != record && equal(string_of(other, "name"), name) &&
            equal(string_of(other, "file"), file))
            return arena_printf(arena, "%s:%.0f:%s", file, number_of(record, "line", 0), name);
    return arena_printf(arena, "%s:%s", file, name);
}

static struct candidate read_advice(struct arena *arena, struct candidate candidate,
                                    const cJSON *advice)
{
    for (enum change change = 0; change < CHANGE_COUNT; change++)
        if (equal(change_name(change), string_of(advice, "change")))
            candidate.changes = CHANGE_BIT(change);
    candidate.order = field_list(arena, cJSON_GetObjectItemCaseSensitive(advice, "order"));
    candidate.cold = field_list(arena, cJSON_GetObjectItemCaseSensitive(advice, "cold"));
    candidate.groups = group_lists(arena, cJSON_GetObjectItemCaseSensitive(advice, "groups"));
    candidate.changes |= candidate.cold ? CHANGE_BIT(CHANGE_SPLIT) : 0;
    /* A miss in the TLB costs less than one in the caches, but decides between close candidates. */
    double caches = number_of(advice, "miss_ratio", 1);
    candidate.miss_ratio = 0.8 * caches + 0.2 * number_of(advice, "tlb_ratio", caches);
    return candidate;
}

strings candidate_arguments(struct arena *arena, const struct candidate *candidate)
{
    strings words = {0};
    PUSH(arena, words, candidate->selector);
    if (candidate->order)
        PUSH(arena, words, arena_printf(arena, "--order=%s", candidate->order));
    if (candidate->cold)
        PUSH(arena, words, arena_printf(arena, "--cold=%s", candidate->cold));
    if (candidate->groups)
        PUSH(arena, words, arena_printf(arena, "--groups=%s", candidate->groups));
    if (candidate->changes & CHANGE_BIT(CHANGE_POOL))
        PUSH(arena, words, "--pool");
    if (candidate->changes & CHANGE_BIT(CHANGE_NEAR))
        PUSH(arena, words, "--near");
    return words;
}

static const char *identity(struct arena *arena, const struct candidate *candidate)
{
    strings words = candidate_arguments(arena, candidate);
    return strings_join(arena, &words, " ");
}

/* Keeps the list in order of promise, the earlier first among equals. */
static void insert(struct arena *arena, candidates *list, struct candidate candidate)
{
    const char *wanted = identity(arena, &candidate);
    EACH (const struct candidate, other, *list)
        if (equal(identity(arena, other), wanted))
            return;
    PUSH(arena, *list, candidate);
    size_t place = list->len - 1;
    for (; place && list->at[place - 1].miss_ratio > candidate.miss_ratio; place--)
        list->at[place] = list->at[place - 1];
    list->at[place] = candidate;
}

/* A split can lose with malloc and win with a pool, so pairs do not wait for their halves to win.
 * Both halves may save the same misses, so a pair is only ranked just ahead of the better one. */
static void add_pairs(struct arena *arena, candidates *list, const candidates *singles)
{
    EACH (const struct candidate, layout, *singles)
        EACH (const struct candidate, placement, *singles) {
            if ((layout->changes & ~LAYOUT_CHANGES) || !(placement->changes & ~LAYOUT_CHANGES))
                continue;
            struct candidate pair = *layout;
            pair.changes |= placement->changes & ~LAYOUT_CHANGES;
            pair.miss_ratio = MIN(layout->miss_ratio, placement->miss_ratio) *
                              (0.9 + 0.1 * MAX(layout->miss_ratio, placement->miss_ratio));
            insert(arena, list, pair);
        }
}

candidates candidates_from_advice(struct arena *arena, const cJSON *report)
{
    candidates list = {0};
    const cJSON *structs = cJSON_GetObjectItemCaseSensitive(report, "structs"), *record, *advice;
    cJSON_ArrayForEach (record, structs) {
        const cJSON *entries = cJSON_GetObjectItemCaseSensitive(record, "advice");
        const cJSON *grouping = cJSON_GetObjectItemCaseSensitive(record, "grouping");
        if (!cJSON_GetArraySize(entries) && !grouping)
            continue;
        struct candidate blank = {.name = arena_strdup(arena, string_of(record, "name")),
                                  .selector = selector_of(arena, structs, record)};
        candidates singles = {0};
        cJSON_ArrayForEach (advice, entries) {
            struct candidate single = read_advice(arena, blank, advice);
            if (single.changes)
                insert(arena, &singles, single);
        }
        EACH (const struct candidate, single, singles)
            insert(arena, &list, *single);
        add_pairs(arena, &list, &singles);
        if (grouping)
            insert(arena, &list, read_advice(arena, blank, grouping));
    }
    return list;
}

/* Most structs have some blocker of a split or a pool, which says little about them. */
static const char *first_blocker(struct arena *arena, const cJSON *record)
{
    const cJSON *blockers = cJSON_GetObjectItemCaseSensitive(record, "blockers"), *blocker;
    cJSON_ArrayForEach (blocker, blockers)
        if (equal(string_of(blocker, "change"), change_name(CHANGE_REORDER)))
            return arena_printf(arena, "%s:%.0f: %s", string_of(blocker, "file"),
                                number_of(blocker, "line", 0), string_of(blocker, "reason"));
    return NULL;
}

passed_over_list passed_over_in(struct arena *arena, const cJSON *report)
{
    const size_t most = 3;
    const double least_share = 0.1;
    passed_over_list list = {0};
    const cJSON *structs = cJSON_GetObjectItemCaseSensitive(report, "structs"), *record;
    cJSON_ArrayForEach (record, structs) {
        double share = number_of(record, "share", 0);
        if (list.len < most && share >= least_share &&
            !cJSON_GetArraySize(cJSON_GetObjectItemCaseSensitive(record, "advice")))
            PUSH(arena, list,
                 (struct passed_over){arena_strdup(arena, string_of(record, "name")), share,
                                      first_blocker(arena, record)});
    }
    return list;
}

const char *candidates_label(struct arena *arena, const candidates *parts)
{
    strings labels = {0};
    EACH (const struct candidate, part, *parts) {
        strings names = {0};
        for (enum change change = 0; change < CHANGE_COUNT; change++)
            if (part->changes & CHANGE_BIT(change))
                PUSH(arena, names, change_name(change));
        PUSH(arena, labels,
             arena_printf(arena, "%s: %s", part->name, strings_join(arena, &names, "+")));
    }
    return labels.len ? strings_join(arena, &labels, ", ") : "original";
}

bool candidates_have_struct(const candidates *parts, const struct candidate *candidate)
{
    EACH (const struct candidate, part, *parts)
        if (equal(part->selector, candidate->selector))
            return true;
    return false;
}

bool candidates_equal(const candidates *a, const candidates *b)
{
    struct arena scratch = {0};
    size_t shared = 0;
    EACH (const struct candidate, one, *a)
        EACH (const struct candidate, other, *b)
            shared += equal(identity(&scratch, one), identity(&scratch, other));
    arena_free(&scratch);
    return shared == a->len && shared == b->len;
}
