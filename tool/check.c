#include "evidence.h"
#include "unit_list.h"

#include "base/file.h"
#include "base/path.h"
#include "check/check.h"
#include "report/regressions.h"

static const struct format {
    const char *name;
    void (*print)(struct text *out, const struct check_report *report);
} formats[] = {{"text", regressions_text},
               {"json", regressions_json},
               {"sarif", regressions_sarif},
               {"github", regressions_github}};

static const struct format *find_format(const struct arguments *arguments)
{
    const char *name = option_value(arguments, "--format");
    for (size_t i = 0; i < COUNT(formats); i++)
        if (!name || equal(formats[i].name, name))
            return &formats[i];
    fail("--format takes text, json, sarif or github, not '%s'", name);
    return NULL;
}

/* The check leaves no database behind, and needs no compile commands but the baseline's. */
static bool open_for_check(struct project *project, struct arguments *arguments,
                           const struct baseline *baseline)
{
    const char *database = option_value(arguments, "--db");
    if (!file_exists(database ? database : DEFAULT_DATABASE))
        PUSH(arguments->arena, arguments->options, (struct given_option){"--db", ":memory:"});
    compile_commands commands = {0};
    if (!has_compile_commands(arguments))
        commands = baseline_commands(arguments->arena, baseline);
    if (!project_open(project, arguments, &commands))
        return false;
    if (!project->program.errors.len)
        return true;
    project_close(project);
    return fail("the structs cannot be checked until the sources parse");
}

static bool load(struct project *project, const struct arguments *arguments,
                 const struct baseline *old, struct evidence *evidence)
{
    if (!evidence_load(evidence, project, arguments))
        return false;
    if (old->line_size && !option_value(arguments, "--machine"))
        evidence->machine.line_size = old->line_size;
    return true;
}

static int update(struct project *project, const struct arguments *arguments, const char *path,
                  const struct baseline *old)
{
    struct evidence evidence;
    if (!load(project, arguments, old, &evidence))
        return STATUS_FAILED;
    if (!evidence.profile.runs.len && !old->line_size) {
        fail("a first baseline needs a profile: build with CC='cachefit cc', and use 'cachefit "
             "record'");
        return STATUS_FAILED;
    }
    struct baseline baseline = baseline_renew(&evidence, baseline_from_profile(&evidence), old);
    struct text text = baseline_print(arguments->arena, &baseline);
    if (!file_write(path, text.bytes, text.len))
        return STATUS_FAILED;
    printf("%s: %zu hot struct%s\n", path, baseline.structs.len,
           baseline.structs.len == 1 ? "" : "s");
    return STATUS_DONE;
}

static bool has_regression(const regressions *found)
{
    EACH (const struct regression, one, *found)
        if (one->rule != RULE_STALE)
            return true;
    return false;
}

/* With one file for each struct, the analysis would take the rest of the project for unknown. */
static const struct verdict *verdicts_for_fixes(struct project *project,
                                                const struct arguments *arguments)
{
    const char *database = option_value(arguments, "--db");
    if (has_compile_commands(arguments) || file_exists(database ? database : DEFAULT_DATABASE))
        return project_verdicts(project);
    struct verdict *verdicts = NEW(arguments->arena, struct verdict, project->program.records.len);
    for (size_t i = 0; i < project->program.records.len; i++)
        verdicts[i].pins = project_verdicts(project)[i].pins;
    note("a fix needs the whole project, from compile_commands.json or 'cachefit scan'; "
         "'rewrite' then refuses it if it is unsafe");
    return verdicts;
}

static bool compare(struct project *project, const struct arguments *arguments,
                    const struct baseline *baseline, regressions *found)
{
    struct baseline fresh = baseline_empty(baseline->line_size);
    struct evidence evidence;
    if (store_has_runs(project->store)) {
        if (!load(project, arguments, baseline, &evidence))
            return false;
        fresh = baseline_from_profile(&evidence);
    }
    *found = check_structs(&project->program, baseline, &fresh);
    const char *folder = option_value(arguments, "-p");
    if (has_regression(found))
        add_fixes(
            &project->program, verdicts_for_fixes(project, arguments), baseline, &fresh,
            folder ? arena_printf(arguments->arena, " -p %s", shell_quote(arguments->arena, folder))
                   : "",
            found);
    return true;
}

static int report(const struct arguments *arguments, const struct format *format,
                  const struct check_report *found)
{
    struct text out = {.arena = arguments->arena};
    format->print(&out, found);
    if (!write_result(arguments, &out))
        return STATUS_FAILED;
    return has_regression(&found->found) ? STATUS_REGRESSION : STATUS_DONE;
}

static int run(const struct arguments *given)
{
    struct arguments arguments = *given;
    const char *path = option_value(given, "--baseline");
    path = path ? path : "cachefit-baseline.json";
    bool updates = option_value(given, "--update");
    const struct format *format = find_format(given);
    struct baseline baseline = baseline_empty(0);
    if (!format ||
        (file_exists(path)
             ? !baseline_read(given->arena, path, &baseline)
             : !updates &&
                   !fail("there is no '%s'; record a run, then use 'cachefit check --update'",
                         path)))
        return STATUS_FAILED;
    struct check_report found = {.root = path_current(given->arena),
                                 .baseline = {path_resolve(given->arena, NULL, path), 1, 1},
                                 .struct_count = baseline.structs.len};
    if (!updates && !baseline.structs.len)
        return report(given, format, &found);
    struct project project;
    if (!open_for_check(&project, &arguments, &baseline))
        return STATUS_FAILED;
    int status = STATUS_FAILED;
    if (updates)
        status = update(&project, given, path, &baseline);
    else if (compare(&project, given, &baseline, &found.found))
        status = report(given, format, &found);
    project_close(&project);
    return status;
}

static const struct option options[] = {
    {"--update", NULL, "write the baseline, from the recorded runs and today's sources"},
    {"--baseline", "FILE", "the baseline (default: cachefit-baseline.json)"},
    {"--format", "FORMAT", "text (default), json, sarif or github"},
    {"-o", "FILE", "write the findings to FILE"},
    OPTION_MACHINE,
    OPTION_BUILD_DIR,
    OPTION_DB,
    OPTION_JOBS,
    {0}};

const struct command check_command = {
    .name = "check",
    .usage = "[--update] [OPTIONS]",
    .summary = "Fail if an edit has made a hot struct's layout worse.",
    .details =
        "It needs only the sources and the baseline. The exit status is 1 on a regression.\n\n"
        "Examples:\n"
        "  cachefit record -- ./server bench.conf && cachefit check --update\n"
        "  cachefit check\n"
        "  cachefit check --format sarif -o cachefit.sarif\n",
    .options = options,
    .run = run};
