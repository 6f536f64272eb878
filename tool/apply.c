#include "apply.h"

#include "base/path.h"
#include "rewrite/journal.h"
#include "rewrite/output.h"

#include <unistd.h>

static void print_cause(const struct record *record, const char *verb, const struct cause *cause,
                        enum severity severity)
{
    diagnose(severity, cause->place, "cannot %s '%s': %s [%s]", verb, record->name, cause->reason,
             cause->kind);
    EACH (const struct trail_step, step, cause->trail)
        diagnose(SEVERITY_NOTE, step->place, "%s", step->what);
}

static const char *describe_pin(struct arena *arena, const struct record *record,
                                const struct pin *pin, bool is_order)
{
    if (pin->kind == PIN_SAME_SIZE || pin->kind == PIN_MAX_SIZE)
        return arena_printf(arena, "its size must stay %s%llu bytes",
                            pin->kind == PIN_MAX_SIZE ? "within " : "",
                            (unsigned long long)record->size);
    const char *after = record->fields[pin->field].name;
    if (pin->kind == PIN_HOT)
        return arena_printf(arena, "'%s' must stay in the struct itself", after);
    if (pin->kind == PIN_AFTER)
        return arena_printf(arena, "'%s' must come after '%s'", after,
                            record->fields[pin->earlier].name);
    const char *before = record->fields[pin->field - 1].name;
    if (pin->kind == PIN_FENCE && !is_order)
        return arena_printf(arena, "the fields up to '%s' must stay in the struct itself", before);
    if (pin->kind == PIN_FENCE)
        return arena_printf(arena, "no field may cross the boundary between '%s' and '%s'", before,
                            after);
    return arena_printf(arena, "'%s' must directly follow '%s'", after, before);
}

static const char *verb_for(unsigned changes, const struct blocker *blocker)
{
    if (blocker->changes == ALL_CHANGES || changes & CHANGE_BIT(CHANGE_REORDER))
        return "change";
    if (changes & CHANGE_BIT(CHANGE_SPLIT))
        return "split";
    if (changes & CHANGE_BIT(CHANGE_GROUPS))
        return "regroup";
    return blocker->changes & CHANGE_BIT(CHANGE_POOL) ? "pool" : "give hints for";
}

static bool repeats_a_place(const struct verdict *verdict, const struct blocker *blocker)
{
    struct place place = blocker->cause.place;
    for (const struct blocker *earlier = verdict->blockers.at; earlier < blocker; earlier++)
        if (earlier->changes == blocker->changes && earlier->cause.place.file == place.file &&
            earlier->cause.place.line == place.line && earlier->cause.place.column == place.column)
            return true;
    return false;
}

bool plan_is_safe(const struct program *program, const struct verdict *verdict,
                  const struct plan *plan, enum severity severity)
{
    const struct record *record = &program->records.at[plan->record];
    bool is_safe = true;
    /* What rules out every change is reason enough. */
    bool is_ruled_out = !verdict_allows(verdict, CHANGE_REORDER);
    EACH (const struct blocker, blocker, verdict->blockers)
        if (blocker->changes & plan->changes &&
            (!is_ruled_out || blocker->changes == ALL_CHANGES) &&
            !repeats_a_place(verdict, blocker)) {
            print_cause(record, verb_for(blocker->changes & plan->changes, blocker),
                        &blocker->cause, severity);
            is_safe = false;
        }
    const struct pin *pin =
        plan->order ? verdict_broken_pin(verdict, record, plan->order, false) : NULL;
    bool is_order = pin;
    const char *verb = is_order ? "give this order to" : "move these fields out of";
    if (!pin && plan->is_cold)
        pin = verdict_split_pin(verdict, plan->is_cold, false);
    if (!pin && plan->group)
        pin = verdict_groups_pin(verdict, record, plan, false);
    if (pin && is_safe) {
        print_cause(record, verb, &pin->cause, severity);
        diagnose(SEVERITY_NOTE, record->fields[pin->field].place, "%s",
                 describe_pin(program->arena, record, pin, is_order));
    }
    return is_safe && !pin;
}

/* One struct's table can have thousands of rows that fail alike. */
static void print_refusals(const struct program *program, const struct rewrite *rewrite,
                           enum severity severity)
{
    enum { MAX_EACH = 3 };
    uint32_t *counts = NEW(program->arena, uint32_t, program->records.len);
    EACH (const struct refusal, refusal, rewrite->refusals)
        if (refusal->record == NONE)
            diagnose(severity, refusal->place, "cannot rewrite: %s", refusal->reason);
        else if (counts[refusal->record]++ < MAX_EACH)
            diagnose(severity, refusal->place, "cannot rewrite '%s': %s",
                     program->records.at[refusal->record].name, refusal->reason);
    for (size_t i = 0; i < program->records.len; i++)
        if (counts[i] > MAX_EACH)
            note("'%s' has %u more such places", program->records.at[i].name, counts[i] - MAX_EACH);
}

static bool attempt(struct arena *arena, struct project *project, const plans *plans,
                    const char *unit, struct rewrite *rewrite)
{
    *rewrite = rewrite_plans(arena, &project->program, plans, project->verdicts);
    return rewrite->refusals.len ||
           rewrite_verify(&project->program, plans, rewrite, project->jobs, unit);
}

/* Halves the list until the plan that makes the rest fail is found. */
static bool find_culprit(struct project *project, const plans *all, struct refusal *refusal)
{
    size_t good = 0, bad = all->len;
    while (bad - good > 1) {
        struct arena scratch = {0};
        plans some = {all->at, (good + bad) / 2, 0};
        struct rewrite trial;
        bool ok = attempt(&scratch, project, &some, refusal->unit, &trial);
        *(trial.refusals.len ? &bad : &good) = some.len;
        arena_free(&scratch);
        if (!ok)
            return false;
    }
    refusal->record = all->at[good].record;
    return true;
}

static bool drop_refused(struct project *project, plans *plans, struct rewrite *rewrite)
{
    struct refusal *first = rewrite->refusals.at;
    if (first->record == NONE && !find_culprit(project, plans, first))
        return false;
    print_refusals(&project->program, rewrite, SEVERITY_WARNING);
    size_t kept = 0;
    EACH (const struct plan, plan, *plans) {
        bool is_refused = false;
        EACH (const struct refusal, refusal, rewrite->refusals)
            is_refused |= refusal->record == plan->record;
        if (!is_refused)
            plans->at[kept++] = *plan;
    }
    bool has_dropped = kept < plans->len;
    plans->len = kept;
    return has_dropped;
}

static bool write_in_place(const struct program *program, const struct rewrite *rewrite)
{
    if (!journal_replace(program->arena, program->root, rewrite))
        return false;
    for (size_t i = 0; isatty(STDERR_FILENO) && i < rewrite->files.len; i++)
        note("%s %s", rewrite->files.at[i].before ? "changed" : "added",
             path_shown(rewrite->files.at[i].path, program->root));
    return true;
}

static bool write_out(const struct program *program, const struct arguments *arguments,
                      const struct rewrite *rewrite)
{
    const char *folder = option_value(arguments, "--out-dir");
    if (folder)
        return rewrite_write_copies(program, rewrite, folder);
    if (option_value(arguments, "--in-place"))
        return write_in_place(program, rewrite);
    struct text diff = rewrite_diff(program, rewrite);
    return write_result(arguments, &diff);
}

/* The best advice that the rewriter can carry out beside the plans so far. The last is taken
 * untried, so that the user hears why if it cannot be. */
static void add_best_plan(struct project *project, const struct finding *finding, plans *all)
{
    PUSH(project->program.arena, *all, finding->advice.at[0].plan);
    for (size_t next = 1; next < finding->advice.len; next++) {
        struct rewrite trial =
            rewrite_plans(project->program.arena, &project->program, all, project->verdicts);
        const struct refusal *own = NULL;
        EACH (const struct refusal, refusal, trial.refusals)
            own = !own && refusal->record == finding->record ? refusal : own;
        if (!own)
            return;
        diagnose(SEVERITY_WARNING, own->place, "passing over the better advice for '%s': %s",
                 project->program.records.at[finding->record].name, own->reason);
        LAST(*all) = finding->advice.at[next].plan;
    }
}

plans best_plans(struct project *project, const struct findings *findings)
{
    plans all = {0};
    EACH (const struct finding, finding, findings->structs)
        if (finding->advice.len)
            add_best_plan(project, finding, &all);
    return all;
}

int carry_out(struct project *project, plans *plans, bool optional, struct rewrite *rewrite)
{
    for (;;) {
        if (!attempt(project->program.arena, project, plans, NULL, rewrite))
            return STATUS_FAILED;
        if (!rewrite->refusals.len)
            return STATUS_DONE;
        if (!optional) {
            print_refusals(&project->program, rewrite, SEVERITY_ERROR);
            return STATUS_REFUSED;
        }
        if (!drop_refused(project, plans, rewrite))
            return STATUS_FAILED;
    }
}

int apply_plans(struct project *project, const struct arguments *arguments, plans *plans,
                bool optional)
{
    struct rewrite rewrite;
    int status = carry_out(project, plans, optional, &rewrite);
    return status == STATUS_DONE && !write_out(&project->program, arguments, &rewrite)
               ? STATUS_FAILED
               : status;
}
