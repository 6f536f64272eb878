/* The rules of the check. */
#include "check/check.h"

#include "check/cost.h"

#include <inttypes.h>

/* A field has turned hot if it is in this share of its struct's uses. That is twice what puts a
 * group in the baseline, so that the noise of sampling alone does not take a field across. */
static const double least_new_heat = 0.1;
/* It must also be this many times hotter than it was. */
static const double least_warming = 4;

struct comparison {
    struct arena *arena;
    const struct baseline *baseline;
    const struct hot_struct *old, *now;
    regressions found;
};

static const char *quoted(struct arena *arena, const strings *names)
{
    return arena_printf(arena, "'%s'", strings_join(arena, names, "', '"));
}

/* A new name in the place of one that is gone, with the same size, is that field renamed. */
static bool is_renamed(const struct comparison *c, const struct known_field *field)
{
    const struct known_field *before =
        field > c->now->fields.at ? known_field(c->old, field[-1].name) : NULL;
    const struct known_field *old = before ? before + 1 : c->old->fields.at;
    return old && old < c->old->fields.at + c->old->fields.len && old->size == field->size &&
           !known_field(c->now, old->name);
}

static uint64_t growth_of(const struct comparison *c, const struct known_field *field)
{
    const struct known_field *old = known_field(c->old, field->name);
    if (!old)
        return is_renamed(c, field) ? 0 : field->size + 1;
    return field->size - MIN(old->size, field->size);
}

/* The field that has grown most, or is the largest new one, among those in a range of offsets. */
static const struct known_field *most_grown(const struct comparison *c, uint64_t start,
                                            uint64_t end)
{
    const struct known_field *most = NULL;
    EACH (const struct known_field, field, c->now->fields)
        if (field->offset >= start && field->offset <= end &&
            growth_of(c, field) > (most ? growth_of(c, most) : 0))
            most = field;
    return most;
}

/* How many other fields it has changed sides with. */
static size_t crossings(const struct comparison *c, const struct known_field *field)
{
    const struct known_field *old = known_field(c->old, field->name);
    size_t count = 0;
    EACH (const struct known_field, other, c->now->fields) {
        const struct known_field *was = known_field(c->old, other->name);
        count += old && was && (was < old) != (other < field);
    }
    return count;
}

static const struct known_field *most_moved(const struct comparison *c, uint64_t start,
                                            uint64_t end)
{
    const struct known_field *most = NULL;
    size_t best = 0;
    EACH (const struct known_field, field, c->now->fields) {
        size_t count = field->offset >= start && field->offset <= end ? crossings(c, field) : 0;
        most = count > best ? field : most;
        best = MAX(best, count);
    }
    return most;
}

static void report(struct comparison *c, struct regression found, const struct known_field *culprit)
{
    found.name = c->old->name;
    found.field = culprit ? culprit->name : "";
    found.fix = found.remark = "";
    const struct known_field *old = culprit ? known_field(c->old, culprit->name) : NULL;
    if (culprit && found.rule != RULE_TURNED_HOT)
        found.message = arena_printf(c->arena, "'%s' %s, and %s", culprit->name,
                                     !old                        ? "is new"
                                     : old->size < culprit->size ? "has grown"
                                                                 : "has moved",
                                     found.message);
    PUSH(c->arena, c->found, found);
}

static const struct known_field *culprit_among(const struct comparison *c, const strings *fields)
{
    uint64_t start = UINT64_MAX, end = 0;
    const struct known_field *last = NULL;
    EACH (const struct known_field, field, c->now->fields)
        if (strings_have(fields, field->name)) {
            start = MIN(start, field->offset);
            end = (last = field)->offset;
        }
    const struct known_field *culprit = most_grown(c, start, end);
    culprit = culprit ? culprit : most_moved(c, start, end);
    culprit = culprit ? culprit : most_grown(c, 0, end);
    return culprit ? culprit : last;
}

/* A whole line more for an object that starts on one counts too, if the average rises at all. */
static bool is_worse(struct line_count before, struct line_count after, double allowed)
{
    return after.average - before.average >= MAX(allowed, 1e-9) ||
           (after.average > before.average && after.aligned - before.aligned >= 2 * allowed);
}

static void compare_group(struct comparison *c, const struct group *group)
{
    struct line_count before = lines_touched(c->old, &group->fields, c->baseline->line_size);
    struct line_count after = lines_touched(c->now, &group->fields, c->baseline->line_size);
    if (!is_worse(before, after, c->baseline->thresholds.lines))
        return;
    const char *message = arena_printf(
        c->arena,
        "the hot group %s of '%s' now touches %.2f cache lines on average instead of %.2f",
        quoted(c->arena, &group->fields), c->old->name, after.average, before.average);
    report(c,
           (struct regression){RULE_LINES, .message = message, .before = before.average,
                               .after = after.average},
           culprit_among(c, &group->fields));
}

static void compare_size(struct comparison *c)
{
    double cost = growth_cost(c->old, c->now->size, c->baseline->line_size);
    if (cost <= 1 || cost < 1 + c->baseline->thresholds.growth)
        return;
    const char *message = arena_printf(c->arena,
                                       "'%s' takes %" PRIu64 " bytes instead of %" PRIu64
                                       ", for %.2fx the misses (estimated)",
                                       c->old->name, c->now->size, c->old->size, cost);
    const struct known_field *culprit = most_grown(c, 0, UINT64_MAX);
    report(c,
           (struct regression){RULE_GROWTH, .message = message, .before = (double)c->old->size,
                               .after = (double)c->now->size},
           culprit ? culprit : most_moved(c, 0, UINT64_MAX));
}

/* Reports the pair that has come closest, of those with one field from each side. */
static void compare_rivals(struct comparison *c, const strings *written, const strings *others,
                           const char *verb)
{
    struct regression worst = {.rule = RULE_SHARING};
    const char *pair[2] = {NULL, NULL};
    EACH (const char *, first, *written)
        EACH (const char *, second, *others) {
            double before = sharing_chance(c->old, *first, *second, c->baseline->line_size);
            double after = sharing_chance(c->now, *first, *second, c->baseline->line_size);
            if (before > 0 ? after - before < 0.5 : after <= 0)
                continue;
            if (after - before > worst.after - worst.before) {
                worst.before = before, worst.after = after;
                pair[0] = *first, pair[1] = *second;
            }
        }
    if (!pair[0])
        return;
    worst.message =
        arena_printf(c->arena,
                     "one thread writes '%s' while another %s '%s' on the same cache line, in "
                     "%.0f%% of the objects of '%s' instead of %.0f%%",
                     pair[0], verb, pair[1], 100 * worst.after, c->old->name, 100 * worst.before);
    report(c, worst, culprit_among(c, &(strings){pair, 2, 2}));
}

static int compare_shares(const void *a, const void *b)
{
    return COMPARE(((const struct group *)b)->share, ((const struct group *)a)->share);
}

regressions compare_layouts(struct arena *arena, const struct baseline *baseline,
                            const struct hot_struct *old, const struct hot_struct *now)
{
    struct comparison c = {arena, baseline, old, now, {0}};
    /* A field's first finding is the one that is shown. */
    VEC(struct group) hottest_first = {0};
    EACH (const struct group, group, old->groups)
        PUSH(arena, hottest_first, *group);
    SORT(hottest_first, compare_shares);
    EACH (const struct group, group, hottest_first)
        compare_group(&c, group);
    compare_size(&c);
    EACH (const strings, written, old->writers) {
        for (const strings *other = old->writers.at; other < written; other++)
            compare_rivals(&c, other, written, "writes");
        compare_rivals(&c, written, &old->read_mostly, "reads");
    }
    return c.found;
}

static bool has_warmed(const struct hot_struct *old, const char *name, const struct group *now)
{
    double share = field_share(old, name);
    return share > 0 && least_warming * share <= now->share;
}

/* A field that has turned hot matters only if it brings a line of its own. */
static void compare_heat(struct comparison *c, const struct hot_struct *fresh)
{
    EACH (const struct group, group, fresh->groups) {
        strings known = {0};
        const char *added = NULL;
        EACH (const char *, name, group->fields)
            if (is_hot_field(c->old, *name) && !has_warmed(c->old, *name, group))
                PUSH(c->arena, known, *name);
            else
                added = *name;
        struct line_count before = lines_touched(fresh, &known, c->baseline->line_size);
        struct line_count after = lines_touched(fresh, &group->fields, c->baseline->line_size);
        if (!added || !known.len || group->share < least_new_heat ||
            !is_worse(before, after, c->baseline->thresholds.lines))
            continue;
        const char *message = arena_printf(c->arena,
                                           "'%s' has turned hot, and with it the group %s of '%s' "
                                           "touches %.2f cache lines on average instead of %.2f",
                                           added, quoted(c->arena, &known), c->old->name,
                                           after.average, before.average);
        report(c,
               (struct regression){RULE_TURNED_HOT, .message = message, .before = before.average,
                                   .after = after.average},
               known_field(fresh, added));
    }
}

static void report_stale(struct comparison *c, const char *what)
{
    const char *message = arena_printf(
        c->arena, "the baseline is stale: %s; record a run and use 'cachefit check --update'",
        what);
    report(c, (struct regression){RULE_STALE, .message = message}, NULL);
}

static void find_stale_fields(struct comparison *c)
{
    strings lost = {0};
    EACH (const struct known_field, field, c->old->fields)
        if (!known_field(c->now, field->name) && is_hot_field(c->old, field->name))
            PUSH(c->arena, lost, field->name);
    if (lost.len)
        report_stale(c, arena_printf(c->arena, "'%s' no longer has %s", c->old->name,
                                     quoted(c->arena, &lost)));
}

/* Whether fields of the baseline have since been wrapped in this anonymous member. */
static bool wraps_known_field(const struct hot_struct *old, const struct field *member,
                              const struct record *inner)
{
    for (uint32_t i = 0; i < inner->field_count; i++) {
        const struct known_field *known = known_field(old, inner->fields[i].name);
        if (known && (!equal(known->name, member->name) || known->size != member->size) &&
            known->size == inner->fields[i].size)
            return true;
    }
    return false;
}

static struct record unwrapped(const struct program *program, const struct hot_struct *old,
                               struct record record)
{
    VEC(struct field) fields = {0};
    for (const struct field *field = record.fields; field < record.fields + record.field_count;
         field++) {
        const struct record *inner =
            field->is_anonymous ? &program->records.at[program_record_of(program, field->type)]
                                : NULL;
        bool is_opened = inner && wraps_known_field(old, field, inner);
        for (uint32_t i = 0; i < (is_opened ? inner->field_count : 1); i++) {
            PUSH(program->arena, fields, is_opened ? inner->fields[i] : *field);
            LAST(fields).offset_bits += is_opened ? field->offset_bits : 0;
        }
    }
    record.fields = fields.at;
    record.field_count = (uint32_t)fields.len;
    return record;
}

static void check_struct(struct comparison *c, const struct program *program,
                         const struct baseline *fresh)
{
    uint32_t index = find_hot_struct(program, c->old);
    if (index == NONE) {
        report_stale(c, arena_printf(c->arena, "there is no struct '%s' any more", c->old->name));
        return;
    }
    const struct record flat = unwrapped(program, c->old, program->records.at[index]),
                        *record = &flat;
    struct hot_struct now = laid_out(c->arena, c->old, record, NULL);
    c->now = &now;
    c->found = compare_layouts(c->arena, c->baseline, c->old, &now);
    EACH (const struct hot_struct, hot, fresh->structs)
        if (find_hot_struct(program, hot) == index)
            compare_heat(c, hot);
    find_stale_fields(c);
    c->now = NULL;
    EACH (struct regression, found, c->found) {
        found->record = index;
        uint32_t field = *found->field ? record_field(record, found->field) : NONE;
        found->place = field < record->field_count ? record->fields[field].place : record->place;
    }
}

/* One field that upsets several groups is one finding. */
static bool is_repeated(const regressions *all, const struct regression *found)
{
    for (const struct regression *other = all->at; other < found; other++)
        if (other->rule == found->rule && *found->field && equal(other->field, found->field))
            return true;
    return false;
}

regressions check_structs(const struct program *program, const struct baseline *baseline,
                          const struct baseline *fresh)
{
    regressions all = {0};
    EACH (const char *, name, baseline->exempt)
        if (strchr(*name, ' '))
            warn("\"exempt\" takes plain names, so '%s' exempts nothing", *name);
    EACH (const struct hot_struct, hot, baseline->structs) {
        struct comparison c = {program->arena, baseline, hot, NULL, {0}};
        if (!strings_have(&baseline->exempt, hot->name))
            check_struct(&c, program, fresh);
        EACH (const struct regression, found, c.found)
            if (!is_repeated(&c.found, found))
                PUSH(program->arena, all, *found);
    }
    return all;
}
