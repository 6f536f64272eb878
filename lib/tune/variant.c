/* A variant's way from a list of changes to a program that may be timed. */
#include "tune/tuner.h"

#include "tune/candidates.h"

struct variant *variant_add(struct tuner *tuner, candidates parts)
{
    struct variant *variant = NEW(tuner->arena, struct variant, 1);
    *variant =
        (struct variant){.parts = parts,
                         .patch = {.arena = tuner->arena},
                         .timings = NEW(tuner->arena, struct timing, tuner->request->runs.len),
                         .fate = FATE_UNTRIED,
                         .reason = "the budget left no time for it"};
    PUSH(tuner->arena, tuner->result->tried, variant);
    return variant;
}

void variant_drop(struct tuner *tuner, struct variant *variant, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    variant->reason = arena_vprintf(tuner->arena, format, args);
    va_end(args);
    variant->fate = FATE_DROPPED;
    if (variant->tree)
        workspace_remove_tree(&tuner->workspace, variant->tree);
    variant->tree = NULL;
}

static void drop_if_known(struct tuner *tuner, struct variant *variant)
{
    if (!variant->patch.len) {
        variant_drop(tuner, variant, "it changes nothing");
        return;
    }
    EACH (struct variant *, other, tuner->result->tried)
        if (*other != variant && (*other)->patch.len == variant->patch.len &&
            !memcmp((*other)->patch.bytes, variant->patch.bytes, variant->patch.len)) {
            variant_drop(tuner, variant, "the same patch as %s",
                         candidates_label(tuner->arena, &(*other)->parts));
            return;
        }
}

static bool must_pass(struct tuner *tuner, struct variant *variant, const char *name,
                      const char *command, double usual_seconds)
{
    if (!command || variant->fate != FATE_OPEN)
        return true;
    announce(tuner, "running %s for %s", name, candidates_label(tuner->arena, &variant->parts));
    struct step step = shell_step(tuner, command);
    step.limit = 5 * usual_seconds;
    if (!step_run(tuner, &step))
        return false;
    if (!step_succeeded(&step)) {
        const char *complaint = step_complaint(tuner);
        variant_drop(tuner, variant, "%s %s%s%s", name, step_ending(tuner, &step),
                     *complaint ? ": " : "", complaint);
    }
    return true;
}

/* This ranks the variants if there is no time for a race. */
static void guess_speedups(struct tuner *tuner, struct variant *variant)
{
    for (size_t run = 0; run < tuner->request->runs.len; run++) {
        double usual = median_of(&tuner->result->original_seconds[run]);
        struct timing *timing = &variant->timings[run];
        timing->speedup = speedup_of(&(samples){&usual, 1, 1}, &timing->seconds, 1);
    }
}

/* Always from the pristine tree: a Makefile that misses a dependency on a header would otherwise
 * link objects of two layouts. */
static bool build_and_check(struct tuner *tuner, struct variant *variant)
{
    const struct tune_request *request = tuner->request;
    variant->tree = workspace_add_tree(&tuner->workspace, NULL);
    /* The original may have come out of a compiler cache, so its build time says little. */
    double build_seconds = MAX(tuner->build_seconds, tuner->traced_seconds) + 5;
    if (!variant->tree || !write_files(tuner, &variant->files) ||
        !must_pass(tuner, variant, "--build", request->build, build_seconds) ||
        !must_pass(tuner, variant, "--test", request->test, tuner->test_seconds + 1))
        return false;
    announce(tuner, "checking the output of %s", candidates_label(tuner->arena, &variant->parts));
    for (size_t run = 0; run < request->runs.len && variant->fate == FATE_OPEN; run++)
        if (!run_variant(tuner, variant, run))
            return false;
    if (variant->fate == FATE_OPEN)
        guess_speedups(tuner, variant);
    return true;
}

bool variant_make(struct tuner *tuner, struct variant *variant)
{
    double start = clock_seconds();
    announce(tuner, "rewriting %s", candidates_label(tuner->arena, &variant->parts));
    variant->fate = FATE_OPEN;
    if (!edit_variant(tuner, variant))
        return false;
    if (variant->fate == FATE_OPEN)
        drop_if_known(tuner, variant);
    if (variant->fate == FATE_OPEN && !build_and_check(tuner, variant))
        return false;
    if (variant->fate == FATE_OPEN)
        tuner->variant_seconds = clock_seconds() - start;
    return true;
}
