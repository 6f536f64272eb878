/* Looks for a safe change that makes a struct pass the check again. */
#include "check/check.h"

#include "advise/search.h"
#include "base/path.h"
#include "check/cost.h"
#include "model/layout.h"

/* A field in more of its struct's uses than this is not moved to a cold part. */
static const double most_cold_share = 0.1;

struct mender {
    struct arena *arena;
    const struct baseline *baseline;
    const struct hot_struct *old;
    const struct hot_struct *fresh; /* from a new profile, or NULL */
    const struct record *record;
    const struct verdict *verdict;
};

static void append(const struct mender *m, indexes *order, uint32_t field)
{
    EACH (const uint32_t, known, *order)
        if (*known == field)
            return;
    if (field != NONE)
        PUSH(m->arena, *order, field);
}

/* The baseline's order, or only its hot fields and those that are hot now, and then the rest. */
static uint32_t *baseline_order(const struct mender *m, bool only_hot)
{
    indexes order = {0};
    EACH (const struct known_field, field, m->old->fields)
        if (!only_hot || is_hot_field(m->old, field->name))
            append(m, &order, record_field(m->record, field->name));
    for (uint32_t i = 0; only_hot && m->fresh && i < m->record->field_count; i++)
        if (is_hot_field(m->fresh, m->record->fields[i].name))
            append(m, &order, i);
    for (uint32_t i = 0; i < m->record->field_count; i++)
        append(m, &order, i);
    return order.at;
}

static indexes indexes_of(const struct mender *m, const strings *names)
{
    indexes fields = {0};
    for (uint32_t i = 0; i < m->record->field_count; i++)
        if (strings_have(names, m->record->fields[i].name))
            PUSH(m->arena, fields, i);
    return fields;
}

static void add_conflicts(const struct mender *m, const indexes *written, const indexes *others,
                          struct sharing *sharing)
{
    EACH (const uint32_t, x, *written)
        EACH (const uint32_t, y, *others)
            PUSH(m->arena, sharing->conflicts, (struct conflict){MIN(*x, *y), MAX(*x, *y), 1});
}

static struct sharing sharing_of(const struct mender *m)
{
    struct sharing sharing = {.read_mostly = indexes_of(m, &m->old->read_mostly)};
    EACH (const strings, names, m->old->writers) {
        indexes written = indexes_of(m, names);
        EACH (const indexes, others, sharing.writers)
            add_conflicts(m, &written, others, &sharing);
        add_conflicts(m, &written, &sharing.read_mostly, &sharing);
        PUSH(m->arena, sharing.writers, written);
    }
    return sharing;
}

/* The advisor's search, with the groups standing in for a profile. */
static candidates searched_orders(const struct mender *m)
{
    struct hot_struct now = laid_out(m->arena, m->fresh ? m->fresh : m->old, m->record, NULL);
    struct usage usage = {.fields = NEW(m->arena, struct field_usage, m->record->field_count)};
    struct visits visits = {.spans = NEW(m->arena, struct span, m->record->field_count),
                            .alignment = now.alignment,
                            .intervals = 1};
    EACH (const struct known_field, field, now.fields)
        visits.spans[record_field(m->record, field->name)] =
            (struct span){field->used_start, field->used_end};
    EACH (const struct group, group, now.groups) {
        struct visit visit = {indexes_of(m, &group->fields), group->share};
        EACH (const uint32_t, field, visit.fields)
            usage.fields[*field].reads += group->share;
        if (visit.fields.len)
            PUSH(m->arena, visits.kinds, visit);
    }
    visits_sort(&visits);
    struct sharing sharing = sharing_of(m);
    struct subject subject = {m->record, m->verdict, &usage, &visits, m->baseline->line_size,
                              &sharing};
    return search_orders(m->arena, &subject, true);
}

static double fresh_lines(const struct mender *m, const uint32_t *order)
{
    struct hot_struct now = laid_out(m->arena, m->fresh, m->record, order);
    double lines = 0;
    EACH (const struct group, group, now.groups)
        lines += group->share * lines_touched(&now, &group->fields, m->baseline->line_size).average;
    return lines;
}

/* Whether the order ends this kind of regression, and brings no other kind. */
static bool cures(const struct mender *m, const uint32_t *order, enum rule rule, unsigned present)
{
    if (verdict_broken_pin(m->verdict, m->record, order, false))
        return false;
    struct hot_struct now = laid_out(m->arena, m->old, m->record, order);
    regressions left = compare_layouts(m->arena, m->baseline, m->old, &now);
    EACH (const struct regression, found, left)
        if (found->rule == rule || !(present & 1U << found->rule))
            return false;
    return rule != RULE_TURNED_HOT || (m->fresh && fresh_lines(m, order) < fresh_lines(m, NULL));
}

/* An order that cures everything at once comes first. */
static const uint32_t *find_order(const struct mender *m, enum rule rule, unsigned present)
{
    candidates all = {0}, searched = searched_orders(m);
    for (int only_hot = 0; only_hot < 2; only_hot++)
        PUSH(m->arena, all, (struct candidate){.order = baseline_order(m, only_hot)});
    EACH (const struct candidate, candidate, searched)
        PUSH(m->arena, all, *candidate);
    for (int pass = 0; pass < 2; pass++)
        EACH (const struct candidate, candidate, all)
            if (cures(m, candidate->order, rule, pass ? present : 0))
                return candidate->order;
    return NULL;
}

static bool can_go_cold(const struct mender *m, const struct regression *found)
{
    bool *is_cold = NEW(m->arena, bool, m->record->field_count);
    uint32_t field = *found->field ? record_field(m->record, found->field) : NONE;
    if (field == NONE || found->rule != RULE_GROWTH ||
        field_share(m->old, found->field) > most_cold_share)
        return false;
    is_cold[field] = true;
    return m->record->fields[field].size > 2 * sizeof(void *) &&
           verdict_allows(m->verdict, CHANGE_SPLIT) &&
           !verdict_split_pin(m->verdict, is_cold, true);
}

static const char *why_not(const struct mender *m, const struct program *program, enum rule rule)
{
    EACH (const struct blocker, blocker, m->verdict->blockers)
        if (blocker->changes & CHANGE_BIT(CHANGE_REORDER) && blocker->cause.place.file)
            return arena_printf(m->arena, "cachefit cannot apply a fix: %s:%u: %s",
                                path_shown(blocker->cause.place.file, program->root),
                                blocker->cause.place.line, blocker->cause.reason);
    return rule == RULE_SHARING ? "no order keeps them apart: put padding or alignas between them"
                                : "no order undoes this: make the field smaller, keep it "
                                  "elsewhere, or accept it with 'cachefit check --update'";
}

static void add_fix(const struct mender *m, const struct program *program, const char *options,
                    unsigned present, struct regression *found)
{
    const char *name = shell_quote(m->arena, program_struct_name(program, found->record));
    const uint32_t *order =
        layout_is_reproduced(m->record) ? find_order(m, found->rule, present) : NULL;
    for (uint32_t i = 0; order && i < m->record->field_count; i++)
        if (*m->record->fields[order[i]].name)
            PUSH(m->arena, found->order, m->record->fields[order[i]].name);
    if (order && verdict_allows(m->verdict, CHANGE_REORDER))
        found->fix = arena_printf(m->arena, "cachefit rewrite %s --order %s --in-place%s", name,
                                  strings_join(m->arena, &found->order, ","), options);
    else if (can_go_cold(m, found))
        found->fix = arena_printf(m->arena, "cachefit rewrite %s --cold %s --in-place%s", name,
                                  found->field, options);
    else
        found->remark = why_not(m, program, found->rule);
}

static const struct hot_struct *entry_for(const struct program *program,
                                          const struct baseline *baseline, uint32_t record)
{
    EACH (const struct hot_struct, hot, baseline->structs)
        if (find_hot_struct(program, hot) == record)
            return hot;
    return NULL;
}

void add_fixes(const struct program *program, const struct verdict *verdicts,
               const struct baseline *baseline, const struct baseline *fresh, const char *options,
               regressions *found)
{
    EACH (struct regression, one, *found) {
        if (one->rule == RULE_STALE)
            continue;
        unsigned present = 0;
        EACH (const struct regression, other, *found)
            present |= other->record == one->record ? 1U << other->rule : 0;
        struct mender m = {program->arena,
                           baseline,
                           entry_for(program, baseline, one->record),
                           entry_for(program, fresh, one->record),
                           &program->records.at[one->record],
                           &verdicts[one->record]};
        if (m.old)
            add_fix(&m, program, options, present, one);
    }
}
