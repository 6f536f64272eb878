#include "import.h"

#include "advise/affinity.h"
#include "base/json.h"
#include "base/path.h"
#include "report/words.h"
#include "store/profile.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>

bool import_digest(struct project *project, struct digest *digest,
                   const struct import_options *options, const char *description,
                   struct shares *shares)
{
    struct joined joined;
    if (!join_import(&project->program, digest, options, &joined, shares))
        return false;
    joined.run.command = description;
    affinity_measure(&project->program, &joined.run, joined.paths, joined.usage);
    return store_add_run(project->store, &project->program, &joined.run, joined.usage);
}

const char *shares_words(struct arena *arena, const struct shares *shares)
{
    return arena_printf(
        arena,
        "%.1f%% attributed to fields, %.1f%% ambiguous, %.1f%% other data, %.1f%% foreign code",
        100 * shares->attributed, 100 * shares->ambiguous, 100 * shares->plain,
        100 * shares->foreign);
}

static void print_json(struct text *out, const struct trace_totals *totals,
                       const struct shares *shares)
{
    cJSON *root = cJSON_CreateObject();
    cJSON_AddStringToObject(root, "format", totals->format);
    cJSON_AddNumberToObject(root, "records", (double)totals->records);
    cJSON_AddNumberToObject(root, "reads", (double)totals->reads);
    cJSON_AddNumberToObject(root, "writes", (double)totals->writes);
    if (shares) {
        cJSON_AddNumberToObject(root, "attributed", round(1e4 * shares->attributed) / 1e4);
        cJSON_AddNumberToObject(root, "ambiguous", round(1e4 * shares->ambiguous) / 1e4);
        cJSON_AddNumberToObject(root, "other", round(1e4 * shares->plain) / 1e4);
        cJSON_AddNumberToObject(root, "foreign", round(1e4 * shares->foreign) / 1e4);
    }
    json_print(out, root);
    cJSON_Delete(root);
}

static bool report(const struct arguments *arguments, const struct trace_totals *totals,
                   const struct shares *shares)
{
    const char *format = option_value(arguments, "--format");
    struct text out = {.arena = arguments->arena};
    if (format && equal(format, "json")) {
        print_json(&out, totals, shares);
        return write_result(arguments, &out);
    }
    text_printf(&out, "%s: %" PRIu64 " record%s", totals->format, totals->records,
                plural(totals->records));
    if (totals->reads || totals->writes)
        text_printf(&out, ", %" PRIu64 " read%s, %" PRIu64 " write%s", totals->reads,
                    plural(totals->reads), totals->writes, plural(totals->writes));
    text_puts(&out, "\n");
    if (shares)
        text_printf(&out, "%s\n", shares_words(arguments->arena, shares));
    return write_result(arguments, &out);
}

static bool parse_options(const struct arguments *arguments, struct import_options *options)
{
    const char *format = option_value(arguments, "--format"),
               *base = option_value(arguments, "--base");
    const char *binary = option_value(arguments, "--binary");
    char *end = NULL;
    errno = 0;
    *options =
        (struct import_options){.base = base ? strtoull(base, &end, 16) : 0, .has_base = base};
    if (base && (errno || end == base || *end || !binary))
        return fail(
            "--base takes the hexadecimal address at which the file of --binary was loaded");
    options->binary = binary ? path_resolve(arguments->arena, NULL, binary) : NULL;
    if (format && !one_of(format, "text json"))
        return fail("--format takes text or json, not '%s'", format);
    return arguments->operands.len ||
           fail("name the trace, or - for stdin: cachefit import TRACE --binary PROGRAM");
}

static int run(const struct arguments *arguments)
{
    struct import_options options;
    if (!parse_options(arguments, &options))
        return STATUS_FAILED;
    const char *path = arguments->operands.at[0], *format = option_value(arguments, "--from");
    if (option_value(arguments, "--dry-run")) {
        struct trace_sink sink = {0};
        return foreign_read(path, format, &sink) && report(arguments, &sink.totals, NULL)
                   ? STATUS_DONE
                   : STATUS_FAILED;
    }
    struct project project;
    if (!project_open(&project, arguments, NULL))
        return STATUS_FAILED;
    options.trace = path;
    struct digest digest;
    struct shares shares;
    digest_start(arguments->arena, &digest);
    bool ok =
        foreign_read(path, format, &digest.sink) &&
        import_digest(&project, &digest, &options,
                      arena_printf(arguments->arena, "import %s", path_name(path)), &shares) &&
        report(arguments, &digest.sink.totals, &shares);
    project_close(&project);
    return ok ? STATUS_DONE : STATUS_FAILED;
}

static const struct option options[] = {
    {"--binary", "EXE", "the traced program, built with -g; needed unless the trace names it"},
    {"--base", "ADDRESS", "where that was loaded, if the trace neither says nor shows it"},
    {"--from", "FORMAT", "perf, perf-mem, pin, lackey or drmemtrace (default: detected)"},
    {"--dry-run", NULL, "only read and count; needs no binary and no sources"},
    {"--format", "FORMAT", "text (default) or json"},
    {"-o", "FILE", "write the summary to FILE"},
    OPTION_BUILD_DIR,
    OPTION_DB,
    OPTION_JOBS,
    {0}};

const struct command import_command = {
    .name = "import",
    .usage = "TRACE [--binary EXE] [OPTIONS]",
    .summary = "Add a perf, Pin, lackey or drmemtrace trace of an ordinary binary.",
    .details = "TRACE is text, plain or compressed with gzip or zstd; - for stdin; or a perf.data "
               "file.\n\n"
               "Examples:\n"
               "  perf mem record -- ./server && cachefit import perf.data\n"
               "  cachefit import pinatrace.out.gz --binary ./server\n",
    .options = options,
    .max_operands = 1,
    .run = run};
