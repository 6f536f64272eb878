/* The order of the work, and how the budget is shared out. */
#include "tune/tuner.h"

#include "base/diag.h"
#include "tune/candidates.h"

#include <unistd.h>

enum { MOST_CANDIDATES = 12, MOST_COMBINED = 4, MOST_CONFIRMATIONS = 3 };

/* Each stage may use this share of the time that is left when it starts. */
static const double building_share = 0.45, racing_share = 0.35, confirming_share = 0.7;

/* A further variant must not take the time that those already made need to be confirmed. */
static bool can_afford_variant(const struct tuner *tuner, double end)
{
    double confirmation = 2 * FEWEST_PAIRS * round_seconds(tuner);
    return tuner->variant_seconds + confirmation <= runner_time_left(&tuner->runner) &&
           clock_seconds() + tuner->variant_seconds <= end;
}

static double share_of_time(const struct tuner *tuner, double share)
{
    return share * runner_time_left(&tuner->runner);
}

static bool make_variants(struct tuner *tuner, const variants *wanted)
{
    double end = clock_seconds() + share_of_time(tuner, building_share);
    EACH (struct variant *, variant, *wanted) {
        if (open_variants(tuner).len && !can_afford_variant(tuner, end))
            tuner->result->ran_out_of_time = true;
        else if (!variant_make(tuner, *variant))
            return false;
    }
    return true;
}

static candidates with_part(struct arena *arena, const candidates *parts,
                            const struct candidate *added)
{
    candidates all = {0};
    EACH (const struct candidate, part, *parts)
        PUSH(arena, all, *part);
    PUSH(arena, all, *added);
    return all;
}

/* Each struct's best goes ahead of any struct's second best. Gains too small to show alone may add
 * up, so those best ones are also tried together. */
static variants first_variants(struct tuner *tuner, const candidates *found)
{
    candidates none = {0}, best = {0}, rest = {0};
    EACH (const struct candidate, candidate, *found)
        if (best.len < MOST_COMBINED && !candidates_have_struct(&best, candidate))
            PUSH(tuner->arena, best, *candidate);
        else if (best.len + rest.len < MOST_CANDIDATES)
            PUSH(tuner->arena, rest, *candidate);
    EACH (const struct candidate, candidate, best) {
        variant_add(tuner, with_part(tuner->arena, &none, candidate));
        if (candidate == best.at && best.len > 1)
            variant_add(tuner, best);
    }
    EACH (const struct candidate, candidate, rest)
        variant_add(tuner, with_part(tuner->arena, &none, candidate));
    return tuner->result->tried;
}

static bool is_tried(const struct tuner *tuner, const candidates *parts)
{
    EACH (struct variant *, variant, tuner->result->tried)
        if (candidates_equal(&(*variant)->parts, parts))
            return true;
    return false;
}

/* The single change that measured best, of those to structs that `parts` leaves alone. */
static const struct variant *best_single(const struct tuner *tuner, const candidates *parts)
{
    const struct variant *best = NULL;
    variants open = open_variants(tuner);
    EACH (struct variant *, variant, open)
        if ((*variant)->parts.len == 1 && !candidates_have_struct(parts, (*variant)->parts.at) &&
            variant_score(tuner, *variant) > (best ? variant_score(tuner, best) : 1))
            best = *variant;
    return best;
}

/* The best two structs together, the best three, and so on. */
static variants combinations(struct tuner *tuner)
{
    variants combined = {0};
    candidates parts = {0};
    while (parts.len < MOST_COMBINED) {
        const struct variant *next = best_single(tuner, &parts);
        if (!next)
            break;
        parts = with_part(tuner->arena, &parts, next->parts.at);
        if (!is_tried(tuner, &parts))
            PUSH(tuner->arena, combined, variant_add(tuner, parts));
    }
    return combined;
}

static bool race_combinations(struct tuner *tuner)
{
    struct variant *leader = race_winner(tuner);
    variants combined = combinations(tuner), entrants = {0};
    if (!make_variants(tuner, &combined))
        return false;
    EACH (struct variant *, variant, combined)
        if ((*variant)->fate == FATE_OPEN)
            PUSH(tuner->arena, entrants, *variant);
    if (!entrants.len)
        return true;
    PUSH(tuner->arena, entrants, leader);
    return race(tuner, entrants, share_of_time(tuner, racing_share));
}

static bool confirm_winner(struct tuner *tuner)
{
    for (size_t attempt = 0; attempt < MOST_CONFIRMATIONS && !tuner->result->kept; attempt++) {
        struct variant *winner = race_winner(tuner);
        if (!winner || (attempt && variant_score(tuner, winner) < LEAST_GAIN))
            break;
        double share = open_variants(tuner).len > 1 ? confirming_share : 1;
        if (!confirm(tuner, winner, share_of_time(tuner, share)))
            return false;
    }
    return true;
}

static bool search(struct tuner *tuner, const candidates *found)
{
    tuner->variant_seconds = tuner->build_seconds + tuner->test_seconds + round_seconds(tuner);
    variants first = first_variants(tuner, found);
    return make_variants(tuner, &first) &&
           race(tuner, open_variants(tuner), share_of_time(tuner, racing_share)) &&
           race_combinations(tuner) && confirm_winner(tuner);
}

static void close_open_variants(struct tuner *tuner, bool is_cut_short)
{
    const struct variant *kept = tuner->result->kept;
    variants open = open_variants(tuner);
    EACH (struct variant *, each, open) {
        struct variant *variant = *each;
        variant->fate = FATE_DROPPED;
        if (!kept)
            variant->reason = is_cut_short ? "the budget ran out" : "no clear gain";
        else if (variant->patch.len > kept->patch.len)
            variant->reason = "not clearly faster than the kept patch, and larger";
        else
            variant->reason = "slower than the kept patch";
    }
}

static bool tune_in_workspace(struct tuner *tuner)
{
    tuner->streams[STREAM_OUTPUT] = workspace_path(&tuner->workspace, "stdout");
    tuner->streams[STREAM_ERRORS] = workspace_path(&tuner->workspace, "stderr");
    candidates found;
    if (!study_original(tuner) || !find_candidates(tuner, &found))
        return false;
    bool is_cut_short = !search(tuner, &found);
    if (is_cut_short && !runner_must_stop(&tuner->runner))
        return false;
    tuner->result->ran_out_of_time |= is_cut_short;
    close_open_variants(tuner, is_cut_short);
    list_ignored_lines(tuner);
    return true;
}

bool tune(struct arena *arena, const struct tune_request *request, struct tune_result *result)
{
    double start = clock_seconds();
    *result = (struct tune_result){.original.timings = NEW(arena, struct timing, request->runs.len),
                                   .original_seconds = NEW(arena, samples, request->runs.len)};
    struct tuner tuner = {arena, request, result,
                          .behaviours = NEW(arena, struct behaviour, request->runs.len),
                          .random = (uint64_t)getpid()};
    runner_open(&tuner.runner, arena, request->budget);
    announce(&tuner, "copying the project");
    bool ok = workspace_open(&tuner.workspace, arena, &tuner.runner) && tune_in_workspace(&tuner);
    if (!ok && runner_must_stop(&tuner.runner) && !tuner.runner.stop_signal)
        fail("the budget of %.0f s ran out while %s, before any change could be tried; raise "
             "--budget",
             request->budget, tuner.activity);
    announce(&tuner, "cleaning up");
    workspace_close(&tuner.workspace);
    progress_done();
    runner_close(&tuner.runner);
    result->seconds = clock_seconds() - start;
    return ok;
}
