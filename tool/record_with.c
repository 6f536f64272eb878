/* `record --with`: traces an unmodified binary with another tool. */
#include "import.h"
#include "supervise.h"

#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

static struct process under(const struct arguments *arguments, const char *tool,
                            const strings *program)
{
    struct process process = {.arguments = shell_split(arguments->arena, tool)};
    EACH (const char *, word, *program)
        PUSH(arguments->arena, process.arguments, *word);
    return process;
}

/* The trace is gigabytes of text, so it is read as it is written. */
static bool trace_with_valgrind(const struct arguments *arguments, struct digest *digest,
                                struct outcome *outcome)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0 || fcntl(ends[1], F_SETFD, 0) != 0)
        return fail("cannot run valgrind: %s", strerror(errno));
    struct process process =
        under(arguments,
              arena_printf(arguments->arena,
                           "valgrind --tool=lackey --trace-mem=yes --basic-counts=no "
                           "--child-silent-after-fork=yes -v -v --log-fd=%d",
                           ends[1]),
              &arguments->rest);
    pid_t id;
    bool is_started = process_start(&process, &id);
    close(ends[1]);
    signal(SIGINT, SIG_IGN); /* Ctrl-C ends the program, and its trace is still saved */
    bool ok = is_started &&
              foreign_read_text(ends[0], "valgrind's trace", "lackey", false, &digest->sink);
    signal(SIGINT, SIG_DFL);
    close(ends[0]);
    if (is_started)
        *outcome = process_wait(id);
    if (is_started && !ok)
        note("an older Valgrind stops at debug information that it cannot read; build with "
             "-gdwarf-4 and without -gsplit-dwarf");
    return ok;
}

static bool trace_with_perf(const struct arguments *arguments, const char *folder,
                            struct digest *digest, struct outcome *outcome)
{
    struct arena *arena = arguments->arena;
    const char *data = arena_printf(arena, "%s/perf.data", folder);
    const char *rest =
        arena_printf(arena, "-q --no-buildid-cache -o %s --", shell_quote(arena, data));
    struct process probe = {
        .arguments = shell_split(arena, arena_printf(arena, "perf mem record %s true", rest)),
        .output = "/dev/null",
        .errors = "/dev/null"};
    if (!process_run(&probe, outcome))
        return false;
    if (outcome->status)
        warn("this machine cannot sample memory accesses, so perf takes clock samples; they show "
             "only the fields that the program waits for");
    const char *tool =
        arena_printf(arena, "perf %s %s",
                     outcome->status ? "record -e cpu-clock:u -F 10000" : "mem record", rest);
    struct process process = under(arguments, tool, &arguments->rest);
    unlink(data);
    return supervise(&process, outcome) &&
           (file_exists(data) ||
            fail("perf recorded nothing; see /proc/sys/kernel/perf_event_paranoid")) &&
           foreign_read(data, NULL, &digest->sink);
}

static bool trace(const struct arguments *arguments, const char *tool, struct digest *digest,
                  struct outcome *outcome)
{
    if (equal(tool, "valgrind"))
        return trace_with_valgrind(arguments, digest, outcome);
    const char *folder = folder_create_temporary(arguments->arena);
    bool ok = folder && trace_with_perf(arguments, folder, digest, outcome);
    return folder && folder_remove(folder) && ok;
}

int record_with(const struct arguments *arguments, const char *tool, const char *description)
{
    if (!one_of(tool, "perf valgrind") || option_value(arguments, "--exact")) {
        fail("--with takes perf or valgrind, and does not go with --exact");
        return STATUS_FAILED;
    }
    struct project project;
    if (!project_open(&project, arguments, NULL))
        return STATUS_FAILED;
    struct digest digest;
    struct outcome outcome = {0};
    struct shares shares;
    digest_start(arguments->arena, &digest);
    bool ok = trace(arguments, tool, &digest, &outcome) &&
              import_digest(&project, &digest, &(struct import_options){0}, description, &shares);
    project_close(&project);
    if (ok)
        note("%s", shares_words(arguments->arena, &shares));
    return ok ? outcome.status : STATUS_FAILED;
}
