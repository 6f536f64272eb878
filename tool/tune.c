#include "evidence.h"
#include "tune_summary.h"

#include "base/file.h"
#include "base/path.h"

#include <errno.h>
#include <unistd.h>

enum { DEFAULT_BUDGET = 300, MAX_BUDGET = 7 * 24 * 3600 };

static const char *patch_file(const struct arguments *arguments)
{
    const char *file = option_value(arguments, "-o");
    return file && !equal(file, "-") ? file : NULL;
}

static bool can_write_patch(const struct arguments *arguments)
{
    const char *file = patch_file(arguments);
    if (!file)
        return true;
    if (folder_exists(file))
        return fail("cannot write '%s': it is a folder", file);
    return access(file_exists(file) ? file : path_folder(arguments->arena, file), W_OK) == 0 ||
           fail("cannot write '%s': %s", file, strerror(errno));
}

/* Tuning takes minutes, so whatever can be wrong with the options is found first. */
static bool read_request(const struct arguments *arguments, struct tune_request *request)
{
    *request = (struct tune_request){.build = option_value(arguments, "--build"),
                                     .test = option_value(arguments, "--test"),
                                     .runs = option_values(arguments, "--run"),
                                     .machine = option_value(arguments, "--machine"),
                                     .jobs = option_value(arguments, "-j")};
    if (!request->build || !request->runs.len || arguments->rest.len)
        return fail("tune needs --build and --run, each with a quoted command: "
                    "cachefit tune --build 'make' --run './server bench.conf'");
    if (option_values(arguments, "--build").len > 1 || option_values(arguments, "--test").len > 1)
        return fail("--build and --test take one command each; join several with &&");
    const char *format = option_value(arguments, "--format");
    if (format && !one_of(format, "text json"))
        return fail("--format takes text or json, not '%s'", format);
    uint64_t budget = DEFAULT_BUDGET, jobs;
    struct machine machine;
    if (!option_number(arguments, "--budget", 1, MAX_BUDGET, &budget) ||
        !option_number(arguments, "-j", 1, MAX_JOBS, &jobs) ||
        !machine_load(arguments->arena, request->machine, &machine))
        return false;
    request->budget = (double)budget;
    if (request->machine && file_exists(request->machine))
        request->machine = path_resolve(arguments->arena, NULL, request->machine);
    return can_write_patch(arguments);
}

static int run(const struct arguments *arguments)
{
    struct tune_request request;
    struct tune_result result;
    if (!read_request(arguments, &request) || !tune(arguments->arena, &request, &result))
        return STATUS_FAILED;
    const char *format = option_value(arguments, "--format");
    bool is_json = format && equal(format, "json");
    struct text summary = {.arena = arguments->arena}, empty = {0};
    (is_json ? summary_json : summary_text)(&summary, &request, &result);

    /* Stdout holds one thing: the JSON, which has the patch in it, or else the patch if no file
     * does, or else the table. */
    bool prints_patch = !is_json && !patch_file(arguments);
    bool ok = (is_json && !patch_file(arguments)) ||
              write_result(arguments, result.kept ? &result.kept->patch : &empty);
    ok &= write_all(prints_patch ? STDERR_FILENO : STDOUT_FILENO, summary.bytes, summary.len) ||
          fail("cannot write the result: %s", strerror(errno));
    return ok ? STATUS_DONE : STATUS_FAILED;
}

static const struct option options[] = {
    {"--build", "CMD", "the shell command that builds the project"},
    {"--run", "CMD", "a typical run, to profile and time; give it once for each input"},
    {"--test", "CMD", "a command that must succeed after every change"},
    {"--budget", "SECONDS", "the time for the whole job (default: 300)"},
    {"-o", "FILE", "write the patch here instead of to stdout"},
    {"--format", "FORMAT", "text (default) or json"},
    OPTION_MACHINE,
    OPTION_JOBS,
    {0}};

const struct command tune_command = {
    .name = "tune",
    .usage = "--build CMD --run CMD... [--test CMD] [--budget SECONDS] [-o FILE]",
    .summary = "Profile, try the advice, and write a patch with what measures faster.",
    .details =
        "Run it in the project's top folder. The commands run in a copy, so nothing here changes.\n"
        "If no change is faster, the patch is empty and the exit status is 0.\n\n"
        "Examples:\n"
        "  cachefit tune --build 'make' --run './server bench.conf' -o faster.patch\n"
        "  cachefit tune --build 'cmake --build build' --test 'ctest --test-dir build' \\\n"
        "      --run 'build/app small.in' --run 'build/app large.in' --budget 900\n",
    .options = options,
    .run = run};
