/* The traced build, the recording and the advice. */
#include "tune/tuner.h"

#include "base/diag.h"
#include "base/file.h"
#include "base/path.h"
#include "tune/candidates.h"
#include "tune/shims.h"

static void add_option(struct tuner *tuner, struct step *step, const char *name, const char *value)
{
    if (!value)
        return;
    PUSH(tuner->arena, step->arguments, name);
    PUSH(tuner->arena, step->arguments, value);
}

struct step analysis_step(struct tuner *tuner, const char *command, const char *database)
{
    struct step step = cachefit_step(tuner, command);
    add_option(tuner, &step, "--db", workspace_path(&tuner->workspace, database));
    add_option(tuner, &step, "-p", tuner->workspace.scratch);
    add_option(tuner, &step, "-j", tuner->request->jobs);
    if (!equal(command, "record"))
        add_option(tuner, &step, "--machine", tuner->request->machine);
    return step;
}

static struct step traced_build_step(struct tuner *tuner, const char *shims)
{
    struct arena *arena = tuner->arena;
    struct relocation to_shims = relocation_to_shims(shims);
    struct step step = shell_step(tuner, relocate_string(arena, &to_shims, tuner->request->build));
    const char *path = getenv("PATH");
    path = workspace_command(&tuner->workspace, path ? path : "/usr/bin:/bin");
    step.environment = relocate_environment(arena, &to_shims);
    PUSH(arena, step.environment, arena_printf(arena, "PATH=%s:%s", shims, path));
    PUSH(arena, step.environment, "CCACHE_DISABLE=1");
    return step;
}

/* The scan must see all that the build compiles, also for programs that no run executes. The
 * probes of a configure script are gone by now. */
static bool save_commands(struct tuner *tuner)
{
    struct text content, database = {.arena = tuner->arena};
    file_try_read(tuner->arena, tuner->workspace.command_log, &content);
    strings lines = strings_split(tuner->arena, text_string(&content), '\n'), kept = {0};
    EACH (const char *, line, lines) {
        cJSON *entry = cJSON_Parse(*line);
        const char *file = json_string(entry, "file"), *folder = json_string(entry, "directory");
        if (file && folder && file_exists(file) && folder_exists(folder))
            PUSH(tuner->arena, kept, *line);
        cJSON_Delete(entry);
    }
    if (!kept.len)
        return fail("--build compiled no C file with cc, gcc or clang; if it took the project for "
                    "up to date, start it with a step that cleans");
    text_printf(&database, "[%s]\n", strings_join(tuner->arena, &kept, ",\n"));
    return file_write(workspace_path(&tuner->workspace, "compile_commands.json"), database.bytes,
                      database.len);
}

static bool build_traced(struct tuner *tuner)
{
    announce(tuner, "building with tracing");
    const char *shims = workspace_path(&tuner->workspace, "compilers");
    struct relocation to_shims = relocation_to_shims(shims);
    if (!shims_create(shims))
        return false;
    tuner->traced_tree = workspace_add_tree(&tuner->workspace, &to_shims);
    struct step build = traced_build_step(tuner, shims);
    if (!tuner->traced_tree || !step_run(tuner, &build))
        return false;
    tuner->traced_seconds = build.outcome.seconds;
    return step_succeeded(&build)
               ? save_commands(tuner)
               : step_fail(tuner, &build, "with 'cachefit cc' as the compiler, --build");
}

static bool record_run(struct tuner *tuner, const char *command)
{
    announce(tuner, "recording '%s'", command);
    struct step record = analysis_step(tuner, "record", PROFILE_DATABASE);
    /* The program's status is hidden, so that any other than 0 is record's own. */
    const char *words[] = {"--", "/bin/sh", "-c", "/bin/sh -c \"$0\" >/dev/null; exit 0",
                           workspace_command(&tuner->workspace, command)};
    for (size_t i = 0; i < COUNT(words); i++)
        PUSH(tuner->arena, record.arguments, words[i]);
    if (!step_run(tuner, &record))
        return false;
    if (step_succeeded(&record))
        return true;
    struct text log;
    file_try_read(tuner->arena, tuner->streams[STREAM_ERRORS], &log);
    if (strstr(text_string(&log), "ran no traced code"))
        return fail("--run '%s' executed no program that --build compiles; it must run one from "
                    "the current folder, as in './server', and leave its environment set",
                    command);
    return step_fail(tuner, &record, arena_printf(tuner->arena, "recording '%s'", command));
}

static bool read_advice(struct tuner *tuner, candidates *found)
{
    announce(tuner, "looking for better layouts");
    struct step advise = analysis_step(tuner, "advise", PROFILE_DATABASE);
    add_option(tuner, &advise, "--format", "json");
    advise.parts_streams = true;
    if (!step_run(tuner, &advise))
        return false;
    if (!step_succeeded(&advise))
        return step_fail(tuner, &advise, "'cachefit advise'");
    cJSON *report = json_read(tuner->streams[STREAM_OUTPUT]);
    if (!report)
        return false;
    *found = candidates_from_advice(tuner->arena, report);
    tuner->result->passed_over = passed_over_in(tuner->arena, report);
    cJSON_Delete(report);
    return true;
}

bool find_candidates(struct tuner *tuner, candidates *found)
{
    if (!build_traced(tuner))
        return false;
    EACH (const char *, command, tuner->request->runs)
        if (!record_run(tuner, *command))
            return false;
    return read_advice(tuner, found);
}
