#include "tune/tuner.h"

#include "base/diag.h"
#include "base/file.h"
#include "base/path.h"

enum { LINES_SHOWN = 20 };

void announce(struct tuner *tuner, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    tuner->activity = arena_vprintf(tuner->arena, format, args);
    va_end(args);
    double budget = tuner->request->budget;
    progress("[%.0f of %.0f s] %s", budget - runner_time_left(&tuner->runner), budget,
             tuner->activity);
}

struct step shell_step(struct tuner *tuner, const char *command)
{
    struct step step = {0};
    PUSH(tuner->arena, step.arguments, "/bin/sh");
    PUSH(tuner->arena, step.arguments, "-c");
    PUSH(tuner->arena, step.arguments, workspace_command(&tuner->workspace, command));
    return step;
}

struct step cachefit_step(struct tuner *tuner, const char *command)
{
    struct step step = {0};
    PUSH(tuner->arena, step.arguments, path_self(tuner->arena));
    PUSH(tuner->arena, step.arguments, command);
    return step;
}

bool step_run(struct tuner *tuner, struct step *step)
{
    struct process process = {
        .arguments = step->arguments,
        .folder = tuner->workspace.stage,
        .output = tuner->streams[step->parts_streams ? STREAM_OUTPUT : STREAM_ERRORS],
        .errors = tuner->streams[STREAM_ERRORS]};
    EACH (const char *, pair, tuner->workspace.environment)
        PUSH(tuner->arena, process.environment, *pair);
    EACH (const char *, pair, step->environment)
        PUSH(tuner->arena, process.environment, *pair);
    double limit = step->limit > 0 ? step->limit : tuner->request->budget;
    step->ending = runner_run(&tuner->runner, &process, limit, &step->outcome);
    return step->ending != ENDING_STOPPED;
}

bool step_succeeded(const struct step *step)
{
    return step->ending == ENDING_EXITED && step->outcome.status == 0;
}

const char *step_ending(struct tuner *tuner, const struct step *step)
{
    if (step->ending == ENDING_HUNG)
        return arena_printf(tuner->arena, "was cut off after %.1f s", step->outcome.seconds);
    if (step->outcome.signal)
        return arena_printf(tuner->arena, "died of signal %d (%s)", step->outcome.signal,
                            strsignal(step->outcome.signal));
    return arena_printf(tuner->arena, "exited with %d", step->outcome.status);
}

/* With the project's paths, since the stage will be gone when the user reads them. */
static strings logged_lines(struct tuner *tuner, struct arena *arena, enum stream stream)
{
    struct text log;
    file_try_read(arena, tuner->streams[stream], &log);
    struct relocation back = relocation_of_move(&tuner->workspace.to_project);
    return strings_split(arena, relocate_string(arena, &back, text_string(&log)), '\n');
}

bool step_fail(struct tuner *tuner, const struct step *step, const char *what)
{
    struct arena scratch = {0};
    strings lines = logged_lines(tuner, &scratch, STREAM_ERRORS);
    if (!lines.len && step->parts_streams)
        lines = logged_lines(tuner, &scratch, STREAM_OUTPUT);
    fail("%s %s%s", what, step_ending(tuner, step), lines.len ? "; its output ends with:" : "");
    for (size_t i = lines.len - MIN(lines.len, LINES_SHOWN); i < lines.len; i++)
        fprintf(stderr, "    %.500s\n", lines.at[i]);
    arena_free(&scratch);
    return false;
}

const char *step_complaint(struct tuner *tuner)
{
    struct arena scratch = {0};
    strings lines = logged_lines(tuner, &scratch, STREAM_ERRORS);
    size_t chosen = 0;
    while (chosen + 1 < lines.len && !strstr(lines.at[chosen], "error: "))
        chosen++;
    const char *complaint = arena_printf(tuner->arena, "%.300s", lines.len ? lines.at[chosen] : "");
    arena_free(&scratch);
    return complaint;
}
