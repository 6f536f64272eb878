#include "advise_heaps.h"
#include "apply.h"
#include "change.h"
#include "evidence.h"

#include "report/report.h"
#include "rewrite/output.h"

static const struct format {
    const char *name;
    void (*print)(struct text *out, const struct report *report);
} formats[] = {
    {"text", report_text}, {"json", report_json}, {"html", report_html}, {"dot", report_dot}};

static const struct format *find_format(const struct arguments *arguments)
{
    const char *name = option_value(arguments, "--format");
    for (size_t i = 0; i < COUNT(formats); i++)
        if (!name || equal(formats[i].name, name))
            return &formats[i];
    fail("--format takes text, json, html or dot, not '%s'", name);
    return NULL;
}

/* A suggested command must look at the same project and machine as this one. */
static const char *carried_options(const struct arguments *arguments)
{
    struct text words = {.arena = arguments->arena};
    EACH (const struct given_option, option, arguments->options)
        if (one_of(option->name, "--db -p --machine"))
            text_printf(&words, " %s %s", option->name,
                        shell_quote(arguments->arena, option->value));
    return text_string(&words);
}

static bool find(struct project *project, const struct evidence *evidence,
                 const struct arguments *arguments, struct findings *findings)
{
    uint32_t record = NONE;
    if (arguments->operands.len) {
        record = program_find_struct(evidence->program, arguments->operands.at[0]);
        if (record == NONE)
            return false;
    }
    if (!change_given(arguments)) {
        *findings = advise(evidence, ALL_CHANGES, record);
        return true;
    }
    struct plan plan;
    if (!change_parse(project, arguments, record, &plan))
        return false;
    if (plan.changes != CHANGE_BIT(CHANGE_REORDER) && !evidence->profile.runs.len)
        return fail("only --order can be scored without a recorded run; see 'cachefit record'");
    *findings = advise_score(evidence, plan);
    return true;
}

/* A change of the user's own may be unsafe, and then has no patch. */
static bool add_patch(struct project *project, struct report *report)
{
    const struct finding *first = report->findings.structs.at;
    if (first && first->outlook == OUTLOOK_SCORED &&
        !plan_is_safe(&project->program, &report->verdicts[first->record], &first->advice.at->plan,
                      SEVERITY_WARNING))
        return true;
    plans all = best_plans(project, &report->findings);
    struct rewrite rewrite;
    if (carry_out(project, &all, true, &rewrite) != STATUS_DONE)
        return false;
    report->patch = rewrite_diff(&project->program, &rewrite);
    return true;
}

static bool advise_project(struct project *project, const struct arguments *arguments,
                           const struct format *format)
{
    struct evidence evidence;
    if (!evidence_load(&evidence, project, arguments))
        return false;
    warn_of_old_runs(&evidence);
    struct report report = {.program = &project->program,
                            .profile = &evidence.profile,
                            .verdicts = evidence.verdicts,
                            .machine = &evidence.machine,
                            .is_focused = arguments->operands.len > 0,
                            .options = carried_options(arguments)};
    if (!find(project, &evidence, arguments, &report.findings) ||
        (format->print == report_html && !add_patch(project, &report)))
        return false;
    struct text out = {.arena = arguments->arena};
    format->print(&out, &report);
    return write_result(arguments, &out);
}

static int run(const struct arguments *arguments)
{
    const char *change = change_given(arguments);
    if (change && !arguments->operands.len) {
        fail("%s needs the struct that it is for: cachefit advise STRUCT %s ...", change, change);
        return STATUS_FAILED;
    }
    const struct format *format = find_format(arguments);
    struct project project;
    if (!format || !project_open(&project, arguments, NULL))
        return STATUS_FAILED;
    bool ok = asks_about_heap(arguments) ? advise_heap(&project, arguments)
                                         : advise_project(&project, arguments, format);
    project_close(&project);
    return ok ? STATUS_DONE : STATUS_FAILED;
}

static const struct option options[] = {
    {"--order", "LIST", "score this order of STRUCT's fields; those left out follow"},
    {"--cold", "LIST", "score moving these fields to a cold part"},
    {"--groups", "LISTS", "score keeping each group of fields in an array of its own: 'a,b;c'"},
    {"--pool", NULL, "score allocating STRUCT from a pool of its own"},
    {"--near", NULL, "score allocating each object next to the one that it is linked with"},
    {"--polluters", NULL, "instead, find the allocations that push other data out of the cache"},
    {"--plan", "FILE", "write those as a plan for the allocator shim"},
    {"--binary", "EXE", "for --plan: the program or library, built with -g; may be repeated"},
    {"--scratchpad", "SIZE", "instead, find the best software cache for 'cc --scratchpad'"},
    {"--format", "FORMAT",
     "text (default) or json; for structs also html, and dot for their graphs"},
    {"-o", "FILE", "write the report to FILE"},
    OPTION_MACHINE,
    OPTION_DB,
    OPTION_BUILD_DIR,
    OPTION_JOBS,
    {0},
};

const struct command advise_command = {
    .name = "advise",
    .usage = "[STRUCT] [CHANGE] [OPTIONS]",
    .summary = "Rank structs by the cache misses they cause, and propose changes.",
    .details = "With no recorded run, the advice is estimated from the sources.\n\n"
               "Examples:\n"
               "  cachefit advise\n"
               "  cachefit advise conn --machine neoverse-n1\n"
               "  cachefit advise conn --order fd,state,next\n"
               "  cachefit advise conn --cold name,stats --near\n"
               "  cachefit advise --polluters --plan server.plan --binary ./server\n"
               "  cachefit advise --format html -o report.html\n"
               "  cachefit advise conn --format dot | dot -Tsvg -o conn.svg\n",
    .options = options,
    .max_operands = 1,
    .run = run,
};
