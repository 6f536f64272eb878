#include "apply.h"
#include "change.h"
#include "evidence.h"

#include "model/split.h"
#include "rewrite/rewrite.h"
#include "rewrite/shuffle.h"

static bool at_most_one(const struct arguments *arguments, const char *names)
{
    const char *first = NULL;
    EACH (const struct given_option, option, arguments->options) {
        if (!one_of(option->name, names))
            continue;
        if (first && !equal(first, option->name))
            return fail("%s and %s cannot be used together", first, option->name);
        first = option->name;
    }
    return true;
}

static bool parse_changes(const struct arguments *arguments, unsigned *changes)
{
    const char *list = option_value(arguments, "--only");
    strings names = strings_split(arguments->arena, list ? list : "", ',');
    *changes = list ? 0 : ALL_CHANGES;
    EACH (const char *, name, names) {
        enum change change = 0;
        while (change < CHANGE_GROUPS && !equal(*name, change_name(change)))
            change++;
        if (change == CHANGE_GROUPS)
            return fail("--only takes reorder, split, pool and near, not '%s'", *name);
        *changes |= CHANGE_BIT(change);
    }
    return *changes || fail("--only needs at least one change");
}

static void warn_of_loose_split(const struct program *program, const struct verdict *verdict,
                                const struct plan *plan)
{
    const struct record *record = &program->records.at[plan->record];
    struct split split = split_compute(program->arena, record, plan);
    if (split.hot.size >= record->size)
        warn("with the pointer to its cold part, '%s' gets no smaller", record->name);
    EACH (const struct blocker, blocker, verdict->blockers)
        if (blocker->changes & CHANGE_BIT(CHANGE_POOL) &&
            !equal(blocker->cause.kind, "no-allocation")) {
            diagnose(SEVERITY_WARNING, blocker->cause.place,
                     "the hot parts of '%s' get no pool, so may not be dense: %s", record->name,
                     blocker->cause.reason);
            return;
        }
}

static int apply_given(struct project *project, const struct arguments *arguments, uint32_t record)
{
    struct program *program = &project->program;
    struct plan plan;
    if (!change_parse(project, arguments, record, &plan))
        return STATUS_FAILED;
    bool is_forced = option_value(arguments, "--force");
    const struct verdict *verdict = &project_verdicts(project)[record];
    if (!plan_is_safe(program, verdict, &plan, is_forced ? SEVERITY_WARNING : SEVERITY_ERROR) &&
        !is_forced)
        return STATUS_REFUSED;
    int status = apply_plans(project, arguments, &(plans){&plan, 1, 1}, false);
    if (status == STATUS_DONE && plan.is_cold)
        warn_of_loose_split(program, verdict, &plan);
    if (status == STATUS_DONE && plan.group && plan.group_count == 1)
        warn("all fields are in one group, so none is parted from the others");
    return status;
}

static int apply_shuffle(struct project *project, const struct arguments *arguments, uint32_t only)
{
    struct program *program = &project->program;
    uint64_t seed = 0;
    if (!option_number(arguments, "--shuffle", 0, UINT64_MAX, &seed))
        return STATUS_FAILED;
    bool is_forced = option_value(arguments, "--force");
    const struct verdict *verdicts = project_verdicts(project);
    plans all = {0};
    size_t structs = 0;
    for (uint32_t i = 0; i < program->records.len; i++) {
        if (only == NONE ? !program_owns(program, i) : i != only)
            continue;
        structs++;
        struct plan plan = {.record = i, .changes = CHANGE_BIT(CHANGE_REORDER)};
        bool is_allowed = verdict_allows(&verdicts[i], CHANGE_REORDER);
        if (!is_allowed && (is_forced || only != NONE))
            plan_is_safe(program, &verdicts[i], &plan,
                         is_forced ? SEVERITY_WARNING : SEVERITY_ERROR);
        if (!is_allowed && !is_forced && only != NONE)
            return STATUS_REFUSED;
        if (is_allowed || is_forced)
            plan.order = shuffle_order(program->arena, &program->records.at[i], &verdicts[i], seed);
        if (plan.order)
            PUSH(program->arena, all, plan);
    }
    int status = apply_plans(project, arguments, &all, only == NONE);
    if (status == STATUS_DONE)
        note("shuffled %zu of %zu structs", all.len, structs);
    return status;
}

static int apply_advice(struct project *project, const struct arguments *arguments, uint32_t only)
{
    unsigned changes;
    struct evidence evidence;
    if (!parse_changes(arguments, &changes) || !evidence_load(&evidence, project, arguments))
        return STATUS_FAILED;
    if (!evidence.profile.runs.len)
        warn("there is no profile, so this is estimated from the sources; see 'cachefit record'");
    warn_of_old_runs(&evidence);
    struct findings findings = advise(&evidence, changes, only);
    plans all = best_plans(project, &findings);
    if (!all.len && only != NONE) {
        struct plan any = {.record = only, .changes = changes & CHANGE_BIT(CHANGE_REORDER)};
        const struct finding *finding = &findings.structs.at[0];
        any.changes |= finding->forgone.len ? finding->forgone.at[0].plan.changes : 0;
        if (!plan_is_safe(&project->program, &evidence.verdicts[only], &any, SEVERITY_ERROR))
            return STATUS_REFUSED;
    }
    int status = apply_plans(project, arguments, &all, only == NONE);
    if (status == STATUS_DONE && !all.len)
        note("nothing is worth changing");
    return status;
}

static bool has_fields(const struct record *record, const strings *names)
{
    EACH (const char *, name, *names)
        if (record_field(record, *name) == NONE)
            return false;
    return !record->is_union;
}

/* Of several structs with one name, the fields that the change lists may leave just one. */
static uint32_t find_struct(const struct program *program, const struct arguments *arguments)
{
    const char *name = arguments->operands.at[0], *list = option_value(arguments, "--order");
    list = list ? list : option_value(arguments, "--cold");
    strings fields = strings_split(arguments->arena, list ? list : "", ',');
    indexes all = program_find_all(program, name), fitting = {0};
    EACH (const uint32_t, record, all)
        if (has_fields(&program->records.at[*record], &fields))
            PUSH(arguments->arena, fitting, *record);
    if (fitting.len == 1)
        return fitting.at[0];
    return program_find_struct(program, name);
}

static int rewrite_project(struct project *project, const struct arguments *arguments)
{
    uint32_t record = NONE;
    if (arguments->operands.len) {
        record = find_struct(&project->program, arguments);
        /* The struct may be in a file that does not parse, which is a reason to refuse. */
        if (record == NONE)
            return project->program.errors.len ? STATUS_REFUSED : STATUS_FAILED;
    }
    if (change_given(arguments))
        return apply_given(project, arguments, record);
    if (option_value(arguments, "--shuffle"))
        return apply_shuffle(project, arguments, record);
    return apply_advice(project, arguments, record);
}

static int run(const struct arguments *arguments)
{
    const char *change = change_given(arguments);
    if (change && !arguments->operands.len) {
        fail("%s needs a struct: cachefit rewrite STRUCT %s ...", change, change);
        return STATUS_FAILED;
    }
    struct project project;
    if (!at_most_one(arguments, "-o --out-dir --in-place") ||
        !at_most_one(arguments,
                     arena_printf(arguments->arena, "%s --shuffle --only", change ? change : "")) ||
        !project_open(&project, arguments, NULL))
        return STATUS_FAILED;
    int status = rewrite_project(&project, arguments);
    project_close(&project);
    return status;
}

static const struct option options[] = {
    {"--order", "LIST", "put these fields first; the others follow as they are"},
    {"--cold", "LIST", "move these fields to a cold part, and keep the hot parts together"},
    {"--groups", "LISTS", "keep each group of fields in an array of its own: 'a,b;c'"},
    {"--pool", NULL, "allocate the struct from a pool of its own"},
    {"--near", NULL, "allocate each object next to the one that it is linked with"},
    {"--strategy", "NAME", "for --near: new-block (default), closest or first-fit"},
    {"--shuffle", "SEED", "give every safe struct a random order, to test the program"},
    {"--only", "CHANGES", "of the advice, apply only these: reorder,split,pool,near"},
    {"--force", NULL, "go ahead despite blockers, which are still printed"},
    {"-o", "FILE", "write the patch here instead of to stdout"},
    {"--out-dir", "DIR", "write the changed files below this folder"},
    {"--in-place", NULL, "change the sources themselves"},
    OPTION_MACHINE,
    OPTION_BUILD_DIR,
    OPTION_DB,
    OPTION_JOBS,
    {0}};

const struct command rewrite_command = {
    .name = "rewrite",
    .usage = "[STRUCT] [CHANGE] [-o FILE | --out-dir DIR | --in-place]",
    .summary = "Write a patch with the advised change, or with a given one.",
    .details =
        "STRUCT is a tag or typedef name; FILE:NAME picks one of several. The exit status is 3,\n"
        "with nothing written, if the change is not safe.\n\n"
        "Examples:\n"
        "  cachefit rewrite -o faster.patch && patch -p1 < faster.patch\n"
        "  cachefit rewrite conn --order state,fd,next --in-place\n"
        "  cachefit rewrite conn --cold name,stats --near -o conn.patch\n"
        "  cachefit rewrite particle --groups 'x,y;vx,vy' --in-place\n"
        "  cachefit rewrite --shuffle 1 --out-dir shuffled\n",
    .options = options,
    .max_operands = 1,
    .run = run};
