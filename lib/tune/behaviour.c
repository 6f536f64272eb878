/* Learns what the original does, and holds every run of a variant to it. */
#include "tune/tuner.h"

#include "base/diag.h"
#include "base/file.h"

enum { FIRST_RUNS = 2, SECOND_OPINIONS = 3, IGNORED_LINES_LISTED = 10 };
/* From here on, a status is the shell's report of a missing program or a signal. */
enum { SHELL_FAILURE = 126 };

static const char *const stream_names[] = {"stdout", "stderr"};

static const char *run_name(struct tuner *tuner, size_t run)
{
    return arena_printf(tuner->arena, "--run '%s'", tuner->request->runs.at[run]);
}

static bool execute(struct tuner *tuner, struct variant *variant, size_t run, struct step *step)
{
    *step = shell_step(tuner, tuner->request->runs.at[run]);
    step->parts_streams = true;
    if (variant != &tuner->result->original)
        step->limit = 5 * tuner->behaviours[run].seconds + 3;
    if (!workspace_use_tree(&tuner->workspace, variant->tree) || !step_run(tuner, step))
        return false;
    struct timing *timing = &variant->timings[run];
    timing->peak_kb = MAX(timing->peak_kb, step->outcome.peak_kb);
    return true;
}

static bool read_streams(struct tuner *tuner, struct arena *arena, struct text *outputs)
{
    return file_read(arena, tuner->streams[STREAM_OUTPUT], &outputs[STREAM_OUTPUT]) &&
           file_read(arena, tuner->streams[STREAM_ERRORS], &outputs[STREAM_ERRORS]);
}

/* Programs such as diff give a result together with a status that is not 0. */
static bool take_first_run(struct tuner *tuner, size_t run, const struct step *step)
{
    struct behaviour *behaviour = &tuner->behaviours[run];
    behaviour->status = step->outcome.status;
    if (!read_streams(tuner, tuner->arena, behaviour->first_output))
        return false;
    if (!behaviour->status)
        return true;
    if (behaviour->status >= SHELL_FAILURE || !behaviour->first_output[STREAM_OUTPUT].len)
        return step_fail(tuner, step, run_name(tuner, run));
    warn("%s exits with %d; every change must do the same", run_name(tuner, run),
         behaviour->status);
    return true;
}

static bool run_original(struct tuner *tuner, size_t run, struct step *step)
{
    struct behaviour *behaviour = &tuner->behaviours[run];
    if (!execute(tuner, &tuner->result->original, run, step) ||
        (!behaviour->transcripts[0].runs && !take_first_run(tuner, run, step)))
        return false;
    if (step->outcome.status != behaviour->status)
        return step_fail(tuner, step,
                         arena_printf(tuner->arena, "%s is not repeatable: it exited with %d, then",
                                      run_name(tuner, run), behaviour->status));
    behaviour->seconds = MAX(behaviour->seconds, step->outcome.seconds);
    PUSH(tuner->arena, tuner->result->original_seconds[run], step->outcome.seconds);
    struct arena scratch = {0};
    struct text outputs[STREAM_COUNT];
    bool ok = read_streams(tuner, &scratch, outputs);
    for (enum stream stream = 0; ok && stream < STREAM_COUNT; stream++)
        transcript_learn(tuner->arena, &behaviour->transcripts[stream], &outputs[stream]);
    arena_free(&scratch);
    return ok;
}

static const char *find_difference(struct tuner *tuner, size_t run, const struct text *outputs)
{
    const struct behaviour *behaviour = &tuner->behaviours[run];
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
        size_t line = transcript_compare(&behaviour->transcripts[stream], &outputs[stream]);
        if (line)
            return arena_printf(tuner->arena, "run %zu differs in line %zu of %s: '%s', not '%s'",
                                run + 1, line, stream_names[stream],
                                line_excerpt(tuner->arena, &outputs[stream], line),
                                line_excerpt(tuner->arena, &behaviour->first_output[stream], line));
    }
    return NULL;
}

static bool check_output(struct tuner *tuner, struct variant *variant, size_t run)
{
    struct arena scratch = {0};
    struct text outputs[STREAM_COUNT];
    bool ok = read_streams(tuner, &scratch, outputs);
    const char *difference = ok ? find_difference(tuner, run, outputs) : NULL;
    /* A printed time can be the same by chance in the original's first few runs. */
    const struct transcript *known = &tuner->behaviours[run].transcripts[0];
    while (ok && difference && known->runs < FIRST_RUNS + SECOND_OPINIONS) {
        struct step step;
        ok = run_original(tuner, run, &step);
        difference = find_difference(tuner, run, outputs);
    }
    if (difference)
        variant_drop(tuner, variant, "%s", difference);
    arena_free(&scratch);
    return ok;
}

bool run_variant(struct tuner *tuner, struct variant *variant, size_t run)
{
    struct step step;
    bool is_original = variant == &tuner->result->original;
    if (is_original ? !run_original(tuner, run, &step) : !execute(tuner, variant, run, &step))
        return false;
    PUSH(tuner->arena, variant->timings[run].seconds, step.outcome.seconds);
    if (is_original)
        return true;
    if (step.ending == ENDING_EXITED && step.outcome.status == tuner->behaviours[run].status)
        return check_output(tuner, variant, run);
    variant_drop(tuner, variant, "run %zu %s", run + 1, step_ending(tuner, &step));
    return true;
}

static bool build_original(struct tuner *tuner)
{
    announce(tuner, "building the original");
    struct step build = shell_step(tuner, tuner->request->build);
    double start = clock_seconds();
    tuner->result->original.tree = workspace_add_tree(&tuner->workspace, NULL);
    if (!tuner->result->original.tree || !step_run(tuner, &build))
        return false;
    tuner->build_seconds = clock_seconds() - start;
    if (file_exists(tuner->workspace.command_log))
        return fail("--build compiles with 'cachefit cc', which would spoil the timing; configure "
                    "it for your own compiler, and tune will make the traced build itself");
    if (step_succeeded(&build))
        return true;
    step_fail(tuner, &build, "--build");
    note("it ran in a copy of the current folder, so paths that lead out of it must be absolute");
    return false;
}

static bool test_original(struct tuner *tuner)
{
    if (!tuner->request->test)
        return true;
    announce(tuner, "testing the original");
    struct step test = shell_step(tuner, tuner->request->test);
    if (!step_run(tuner, &test))
        return false;
    tuner->test_seconds = test.outcome.seconds;
    return step_succeeded(&test) || step_fail(tuner, &test, "with no change made, --test");
}

bool study_original(struct tuner *tuner)
{
    struct step nothing = shell_step(tuner, ":");
    if (!build_original(tuner) || !test_original(tuner) || !step_run(tuner, &nothing))
        return false;
    tuner->result->least_peak_kb = nothing.outcome.peak_kb;
    announce(tuner, "running the original");
    for (size_t repeat = 0; repeat < FIRST_RUNS; repeat++)
        for (size_t run = 0; run < tuner->request->runs.len; run++)
            if (!run_variant(tuner, &tuner->result->original, run))
                return false;
    return true;
}

double round_seconds(const struct tuner *tuner)
{
    double seconds = 0;
    for (size_t run = 0; run < tuner->request->runs.len; run++)
        seconds += median_of(&tuner->result->original_seconds[run]);
    return seconds;
}

/* Returns the number of lines that are compared. */
static size_t list_ignored_of(struct tuner *tuner, size_t run, enum stream stream)
{
    struct tune_result *result = tuner->result;
    const struct behaviour *behaviour = &tuner->behaviours[run];
    size_t compared = 0;
    for (size_t i = 0; i < behaviour->transcripts[stream].lines.len; i++) {
        if (!behaviour->transcripts[stream].lines.at[i].varies) {
            compared++;
        } else if (result->ignored_count++ < IGNORED_LINES_LISTED) {
            const char *text = line_excerpt(tuner->arena, &behaviour->first_output[stream], i + 1);
            PUSH(tuner->arena, result->ignored,
                 (struct ignored_line){run, stream_names[stream], i + 1, text});
        }
    }
    return compared;
}

void list_ignored_lines(struct tuner *tuner)
{
    size_t compared = 0;
    for (size_t run = 0; run < tuner->request->runs.len; run++)
        for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
            compared += list_ignored_of(tuner, run, stream);
    if (!compared && !tuner->request->test && tuner->result->kept)
        warn("the runs print nothing repeatable, so only their exit status was checked; "
             "consider --test");
}
