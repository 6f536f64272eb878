/* From a profile to a baseline. */
#include "check/check.h"

#include "advise/visits.h"
#include "check/cost.h"

enum { MAX_KEPT_GROUPS = 8, FEW_OBJECTS = 64 };

/* A struct is hot with this share of the misses, or of the accesses to all structs. */
static const double least_miss_share = 0.02, least_access_share = 0.1;
/* Of a struct's uses. Where the groups cover less than half, its busiest fields make one more. */
static const double least_group_share = 0.05, least_covered = 0.5, least_field_heat = 0.1;

static double accesses_to(const struct usage *usage, uint32_t field)
{
    return usage->fields ? usage->fields[field].reads + usage->fields[field].writes : 0;
}

static double all_accesses(const struct usage *usage, const struct record *record)
{
    double sum = 0;
    for (uint32_t i = 0; i < record->field_count; i++)
        sum += accesses_to(usage, i);
    return sum;
}

static strings names_of(struct arena *arena, const struct record *record, const indexes *fields)
{
    strings names = {0};
    EACH (const uint32_t, field, *fields)
        if (*record->fields[*field].name)
            PUSH(arena, names, record->fields[*field].name);
    strings_sort(&names);
    return names;
}

static int compare_names(const void *left, const void *right)
{
    const strings *a = left, *b = right;
    for (size_t i = 0; i < MIN(a->len, b->len); i++)
        if (!equal(a->at[i], b->at[i]))
            return strcmp(a->at[i], b->at[i]);
    return COMPARE(a->len, b->len);
}

static int compare_groups(const void *left, const void *right)
{
    return compare_names(&((const struct group *)left)->fields,
                         &((const struct group *)right)->fields);
}

static indexes busiest_fields(struct arena *arena, const struct record *record,
                              const struct usage *usage)
{
    double most = 0;
    indexes busiest = {0};
    for (uint32_t i = 0; i < record->field_count; i++)
        most = MAX(most, accesses_to(usage, i));
    for (uint32_t i = 0; i < record->field_count; i++)
        if (accesses_to(usage, i) >= least_field_heat * most)
            PUSH(arena, busiest, i);
    return busiest;
}

static void add_groups(struct arena *arena, const struct record *record, const struct usage *usage,
                       const struct visits *visits, struct hot_struct *hot)
{
    double total = 0, covered = 0;
    EACH (const struct visit, visit, visits->kinds)
        total += visit->weight;
    EACH (const struct visit, visit, visits->kinds) {
        if (visit->weight < least_group_share * total || hot->groups.len == MAX_KEPT_GROUPS)
            break;
        struct group group = {names_of(arena, record, &visit->fields), visit->weight / total};
        PUSH(arena, hot->groups, group);
        covered += group.share;
    }
    if (covered < least_covered) {
        indexes busiest = busiest_fields(arena, record, usage);
        struct group group = {names_of(arena, record, &busiest), 1 - covered};
        PUSH(arena, hot->groups, group);
    }
    SORT(hot->groups, compare_groups);
}

static enum crowd crowd_of(const struct usage *usage, const struct life *life)
{
    bool has_single = false, has_array = false;
    EACH (const struct handling, handling, life->handlings) {
        has_single |= handling->kind == HANDLE_NEW && handling->is_single;
        has_array |= handling->kind <= HANDLE_RESIZE && !handling->is_single;
    }
    return usage->instances < FEW_OBJECTS ? CROWD_FEW
           : has_single && !has_array     ? CROWD_HEAP
                                          : CROWD_ARRAY;
}

static struct hot_struct describe(const struct evidence *evidence, const struct finding *finding,
                                  const struct visits *visits)
{
    struct arena *arena = evidence->program->arena;
    const struct record *record = &evidence->program->records.at[finding->record];
    struct hot_struct blank = {
        .name = record->name,
        .alignment = visits->alignment,
        .crowd = crowd_of(&finding->usage, &evidence->verdicts[finding->record].life),
        .share = finding->share};
    struct hot_struct hot = laid_out(arena, &blank, record, NULL);
    note_whereabouts(evidence->program, finding->record, &hot);
    add_groups(arena, record, &finding->usage, visits, &hot);
    EACH (const indexes, written, finding->sharing.writers) {
        strings names = names_of(arena, record, written);
        PUSH(arena, hot.writers, names);
    }
    SORT(hot.writers, compare_names);
    hot.read_mostly = names_of(arena, record, &finding->sharing.read_mostly);
    EACH (struct known_field, field, hot.fields) {
        struct span used = visits->spans[record_field(record, field->name)];
        if (used.start < used.end && is_hot_field(&hot, field->name)) {
            field->used_start = used.start;
            field->used_end = used.end;
        }
    }
    return hot;
}

static int compare_structs(const void *left, const void *right)
{
    const struct hot_struct *a = left, *b = right;
    return equal(a->name, b->name) ? strcmp(a->file, b->file) : strcmp(a->name, b->name);
}

struct baseline baseline_from_profile(const struct evidence *evidence)
{
    const struct program *program = evidence->program;
    struct baseline baseline = baseline_empty(evidence->machine.line_size);
    if (!evidence->profile.runs.len)
        return baseline;
    struct arena scratch = {0};
    struct findings findings = advise(evidence, 0, NONE);
    struct sample sample = sample_prepare(&scratch, program, &evidence->profile);
    const struct visits *visits = visits_collect(&scratch, &sample);
    double accesses = 0;
    EACH (const struct finding, finding, findings.structs)
        accesses += all_accesses(&finding->usage, &program->records.at[finding->record]);
    EACH (const struct finding, finding, findings.structs) {
        bool is_hot = finding->share >= least_miss_share || finding->sharing.writers.len ||
                      all_accesses(&finding->usage, &program->records.at[finding->record]) >=
                          least_access_share * accesses;
        if (!is_hot || !visits[finding->record].kinds.len ||
            !program_owns(program, finding->record))
            continue;
        struct hot_struct hot = describe(evidence, finding, &visits[finding->record]);
        PUSH(program->arena, baseline.structs, hot);
    }
    arena_free(&scratch);
    SORT(baseline.structs, compare_structs);
    return baseline;
}

static strings those_left(struct arena *arena, const struct hot_struct *hot, const strings *names)
{
    strings left = {0};
    EACH (const char *, name, *names)
        if (known_field(hot, *name))
            PUSH(arena, left, *name);
    return left;
}

static struct hot_struct carry_over(const struct program *program, const struct hot_struct *old,
                                    uint32_t record)
{
    struct arena *arena = program->arena;
    struct hot_struct hot = laid_out(arena, old, &program->records.at[record], NULL);
    note_whereabouts(program, record, &hot);
    memset(&hot.groups, 0, sizeof hot.groups);
    memset(&hot.writers, 0, sizeof hot.writers);
    EACH (const struct group, group, old->groups) {
        struct group left = {those_left(arena, &hot, &group->fields), group->share};
        if (left.fields.len)
            PUSH(arena, hot.groups, left);
    }
    EACH (const strings, written, old->writers) {
        strings left = those_left(arena, &hot, written);
        if (left.len)
            PUSH(arena, hot.writers, left);
    }
    hot.read_mostly = those_left(arena, &hot, &old->read_mostly);
    return hot;
}

/* Runs that were made with another layout say nothing of how a struct is used now. */
static bool is_profiled(const struct profile *profile, uint32_t record)
{
    EACH (const struct run, run, profile->runs)
        EACH (const struct probe, probe, run->probes)
            if (probe->record == record)
                return true;
    return false;
}

struct baseline baseline_renew(const struct evidence *evidence, struct baseline fresh,
                               const struct baseline *old)
{
    fresh.thresholds = old->thresholds;
    fresh.exempt = old->exempt;
    EACH (const struct hot_struct, hot, old->structs) {
        uint32_t record = find_hot_struct(evidence->program, hot);
        if (record == NONE || is_profiled(&evidence->profile, record))
            continue;
        struct hot_struct kept = carry_over(evidence->program, hot, record);
        PUSH(evidence->program->arena, fresh.structs, kept);
    }
    SORT(fresh.structs, compare_structs);
    return fresh;
}
