#include "import.h"
#include "supervise.h"

#include "advise/affinity.h"
#include "base/file.h"
#include "base/path.h"
#include "join/join.h"
#include "store/profile.h"
#include "trace/recorder.h"

#include <errno.h>
#include <unistd.h>

/* A run may take hours, so what could keep it from being saved is checked first. */
static bool can_save(const struct arguments *arguments)
{
    const char *given = option_value(arguments, "--db"), *path = given ? given : DEFAULT_DATABASE;
    uint64_t jobs;
    if (!option_number(arguments, "-j", 1, MAX_JOBS, &jobs))
        return false;
    bool exists = access(path, F_OK) == 0;
    if (access(path_folder(arguments->arena, path), W_OK) != 0 ||
        (exists && access(path, W_OK) != 0))
        return fail("cannot write the database '%s': %s", path, strerror(errno));
    struct store *store = exists ? store_open(path) : NULL;
    bool ok = !exists || store;
    store_close(store);
    return ok;
}

static bool check_traced(const struct trace_memory *trace, const struct recording *recording,
                         const char *program)
{
    if (trace->other_version)
        return fail("'%s' ran code that another version of cachefit compiled; rebuild it", program);
    if (!recording->units.len)
        return fail("'%s' ran no traced code; build it with 'cachefit cc', as in: "
                    "make clean && make CC='cachefit cc'. If the Makefile names its compiler "
                    "itself, make it use $(CC), or use 'cachefit tune', which needs no change",
                    program);
    if (trace->overflowed)
        warn("some files are not in the profile: a run can hold %d files and %d accesses in their "
             "code",
             TRACE_UNITS, TRACE_PROBES);
    return true;
}

static const char *command_line(struct arena *arena, const strings *words)
{
    strings quoted = {0};
    EACH (const char *, word, *words)
        PUSH(arena, quoted, shell_quote(arena, *word));
    return strings_join(arena, &quoted, " ");
}

static bool save(const struct arguments *arguments, struct trace_memory *trace, double seconds)
{
    struct arena *arena = arguments->arena;
    struct recording *recording = recording_read(arena, trace);
    recording->run.command = command_line(arena, &arguments->rest);
    recording->run.seconds = seconds;
    compile_commands commands = {0};
    struct project project;
    if (!check_traced(trace, recording, arguments->rest.at[0]) ||
        !recording_commands(arena, recording, &commands) ||
        !project_open(&project, arguments, &commands))
        return false;
    struct joined joined = join_recording(&project.program, recording);
    affinity_measure(&project.program, &joined.run, joined.paths, joined.usage);
    bool ok = store_add_run(project.store, &project.program, &joined.run, joined.usage);
    project_close(&project);
    if (ok && isatty(STDERR_FILENO))
        note("recorded %s%.0f accesses; 'cachefit advise' shows what they cost",
             joined.run.exact ? "" : "about ", joined.run.accesses);
    return ok;
}

static int run(const struct arguments *arguments)
{
    if (!arguments->rest.len) {
        fail("name the program to run: cachefit record -- PROGRAM ARGS");
        return STATUS_FAILED;
    }
    const char *tool = option_value(arguments, "--with");
    if (tool)
        return record_with(arguments, tool, command_line(arguments->arena, &arguments->rest));
    struct recorder recorder;
    if (!can_save(arguments) ||
        !recorder_open(&recorder, arguments->arena, option_value(arguments, "--exact")))
        return STATUS_FAILED;
    struct process program = {.arguments = arguments->rest};
    PUSH(arguments->arena, program.environment, recorder.variable);
    struct outcome outcome;
    bool ok = supervise(&program, &outcome) && save(arguments, recorder.trace, outcome.seconds);
    recorder_close(&recorder);
    return ok ? outcome.status : STATUS_FAILED;
}

static const struct option options[] = {
    {"--exact", NULL, "count every access instead of sampling; several times slower"},
    {"--with", "TOOL", "trace an ordinary -g binary with perf or valgrind instead"},
    OPTION_BUILD_DIR,
    OPTION_DB,
    OPTION_JOBS,
    {0}};

const struct command record_command = {
    .name = "record",
    .usage = "[--exact | --with TOOL] -- PROGRAM ARGS",
    .summary = "Run a program built with 'cachefit cc', and add its profile to the database.",
    .details =
        "Every traced process that the program starts is recorded too. Input, output and exit\n"
        "status are the program's. Stop a server with Ctrl-C; the profile is still saved.\n\n"
        "Examples:\n"
        "  cachefit record -- ./server bench.conf\n"
        "  cachefit record --exact -- make check\n",
    .options = options,
    .run = run};
