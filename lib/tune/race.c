/* Timing goes in rounds. In each, the original and every entrant run once on each input, in random
 * order, so a machine that speeds up or slows down treats them alike.
 *
 * The race only decides whom to ask: the best of several looks better than it is. The confirmation
 * starts afresh, and only it can keep a change. */
#include "tune/tuner.h"

#include "base/hash.h"
#include "tune/candidates.h"

#include <math.h>

enum { FEWEST_ROUNDS = 3, MOST_ROUNDS = 20, FIRM_PAIRS = 9 };
static const double race_risk = 0.05;
/* A smaller patch is preferred if it is within this much of the fastest. */
static const double equal_speed = 0.97;
/* A gain is timed until FIRM_PAIRS, unless the ends of its interval are within this ratio. */
static const double narrow_interval = 1.1;

variants open_variants(const struct tuner *tuner)
{
    variants open = {0};
    EACH (struct variant *, variant, tuner->result->tried)
        if ((*variant)->fate == FATE_OPEN)
            PUSH(tuner->arena, open, *variant);
    return open;
}

static void forget_times(struct tuner *tuner, const variants *entrants)
{
    for (size_t run = 0; run < tuner->request->runs.len; run++) {
        tuner->result->original.timings[run].seconds.len = 0;
        EACH (struct variant *, entrant, *entrants)
            (*entrant)->timings[run].seconds.len = 0;
    }
}

static bool run_round(struct tuner *tuner, const variants *entrants)
{
    variants order = {0};
    PUSH(tuner->arena, order, &tuner->result->original);
    EACH (struct variant *, entrant, *entrants)
        PUSH(tuner->arena, order, *entrant);
    for (size_t run = 0; run < tuner->request->runs.len; run++)
        for (size_t left = order.len; left; left--) {
            size_t pick = random_below(&tuner->random, left);
            struct variant *variant = order.at[pick];
            order.at[pick] = order.at[left - 1];
            order.at[left - 1] = variant;
            if (variant->fate == FATE_OPEN && !run_variant(tuner, variant, run))
                return false;
        }
    return true;
}

static enum ruling judge(struct tuner *tuner, struct variant *variant, double risk)
{
    size_t runs = tuner->request->runs.len;
    struct interval *speedups = NEW(tuner->arena, struct interval, runs);
    for (size_t run = 0; run < runs; run++) {
        struct timing *timing = &variant->timings[run];
        speedups[run] = timing->speedup =
            speedup_of(&tuner->result->original.timings[run].seconds, &timing->seconds, risk);
    }
    return rule_on(speedups, runs);
}

static void drop_by_ruling(struct tuner *tuner, struct variant *variant, enum ruling ruling)
{
    size_t run = 0;
    while (ruling == RULING_LOSS && !shows_loss(variant->timings[run].speedup))
        run++;
    if (ruling == RULING_LOSS)
        variant_drop(tuner, variant, "slower on run %zu", run + 1);
    else if (ruling == RULING_NO_GAIN)
        variant_drop(tuner, variant, "no gain");
}

double variant_score(const struct tuner *tuner, const struct variant *variant)
{
    double sum = 0;
    for (size_t run = 0; run < tuner->request->runs.len; run++)
        sum += log(variant->timings[run].speedup.estimate);
    return exp(sum / (double)tuner->request->runs.len);
}

static struct variant *fastest(const struct tuner *tuner, const variants *entrants)
{
    struct variant *best = entrants->len ? entrants->at[0] : NULL;
    EACH (struct variant *, entrant, *entrants)
        if (variant_score(tuner, *entrant) > variant_score(tuner, best))
            best = *entrant;
    return best;
}

/* Whether it is clearly slower than the leader on one input, and clearly faster on none. */
static bool is_behind(const struct tuner *tuner, const struct variant *variant,
                      const struct variant *leader)
{
    bool loses = false, wins = false;
    for (size_t run = 0; run < tuner->request->runs.len; run++) {
        struct interval speedup =
            speedup_of(&leader->timings[run].seconds, &variant->timings[run].seconds, race_risk);
        loses |= shows_loss(speedup);
        wins |= speedup.low > 1;
    }
    return loses && !wins;
}

/* An entrant that is behind runs no more, but stays open in case the leader is not confirmed. */
static variants thin_out(struct tuner *tuner, const variants *entrants, size_t rounds)
{
    variants sound = {0}, close = {0};
    EACH (struct variant *, entrant, *entrants) {
        if ((*entrant)->fate != FATE_OPEN)
            continue;
        enum ruling ruling = judge(tuner, *entrant, race_risk);
        if (rounds >= FEWEST_ROUNDS)
            drop_by_ruling(tuner, *entrant, ruling);
        if ((*entrant)->fate == FATE_OPEN)
            PUSH(tuner->arena, sound, *entrant);
    }
    const struct variant *leader = fastest(tuner, &sound);
    EACH (struct variant *, entrant, sound)
        if (rounds < FEWEST_ROUNDS || !is_behind(tuner, *entrant, leader))
            PUSH(tuner->arena, close, *entrant);
    return close;
}

bool race(struct tuner *tuner, variants entrants, double seconds)
{
    double end = clock_seconds() + seconds;
    double last_round = (double)(entrants.len + 1) * round_seconds(tuner);
    forget_times(tuner, &entrants);
    for (size_t round = 1; round <= MOST_ROUNDS && entrants.len > 1; round++) {
        double start = clock_seconds();
        if (start + last_round > end)
            break;
        announce(tuner, "timing %zu candidates, round %zu", entrants.len, round);
        if (!run_round(tuner, &entrants))
            return false;
        last_round = clock_seconds() - start;
        entrants = thin_out(tuner, &entrants, round);
    }
    return true;
}

struct variant *race_winner(const struct tuner *tuner)
{
    variants open = open_variants(tuner);
    struct variant *leader = fastest(tuner, &open), *winner = leader;
    if (!leader)
        return NULL;
    EACH (struct variant *, each, open) {
        double score = variant_score(tuner, *each), best = variant_score(tuner, leader);
        bool is_equal = score >= equal_speed * best && score >= MIN(best, LEAST_GAIN) &&
                        !is_behind(tuner, *each, leader);
        if (is_equal && (*each)->patch.len < winner->patch.len)
            winner = *each;
    }
    return winner;
}

static bool is_narrow(const struct tuner *tuner, const struct variant *variant)
{
    for (size_t run = 0; run < tuner->request->runs.len; run++)
        if (variant->timings[run].speedup.high >
            narrow_interval * variant->timings[run].speedup.low)
            return false;
    return true;
}

static void drop_undecided(struct tuner *tuner, struct variant *variant, size_t pairs)
{
    tuner->result->ran_out_of_time |= pairs < MOST_PAIRS;
    bool gains = false;
    size_t doubtful = 0;
    for (size_t run = 0; run < tuner->request->runs.len; run++) {
        gains |= shows_gain(variant->timings[run].speedup);
        doubtful = rules_out_loss(variant->timings[run].speedup) ? doubtful : run;
    }
    if (gains)
        variant_drop(tuner, variant, "may be slower on run %zu, after %zu pairs", doubtful + 1,
                     pairs);
    else
        variant_drop(tuner, variant, "no clear gain in %zu pairs", pairs);
}

static void settle(struct tuner *tuner, struct variant *variant, enum ruling ruling, size_t pairs)
{
    if (ruling == RULING_GAIN) {
        variant->fate = FATE_KEPT;
        variant->reason = arena_printf(tuner->arena, "confirmed on %zu fresh pairs", pairs);
        tuner->result->kept = variant;
    } else if (ruling == RULING_OPEN) {
        drop_undecided(tuner, variant, pairs);
    } else {
        drop_by_ruling(tuner, variant, ruling);
    }
}

bool confirm(struct tuner *tuner, struct variant *variant, double seconds)
{
    const variants alone = {&variant, 1, 1};
    double start = clock_seconds(), risk = risk_per_look(tuner->request->runs.len);
    enum ruling ruling = RULING_OPEN;
    size_t pairs = 0;
    forget_times(tuner, &alone);
    for (bool is_last = false; !is_last;) {
        announce(tuner, "confirming %s, pair %zu", candidates_label(tuner->arena, &variant->parts),
                 pairs + 1);
        bool is_cut_short = !run_round(tuner, &alone);
        if (variant->fate != FATE_OPEN || (is_cut_short && !runner_must_stop(&tuner->runner)))
            return !is_cut_short;
        pairs += !is_cut_short;
        double spent = clock_seconds() - start;
        is_last = is_cut_short || pairs == MOST_PAIRS ||
                  (pairs >= FEWEST_PAIRS && spent + spent / (double)pairs > seconds);
        if (!is_last && !is_look(pairs))
            continue;
        ruling = judge(tuner, variant, risk);
        bool may_narrow = pairs < FIRM_PAIRS && !is_narrow(tuner, variant);
        is_last |= ruling != RULING_OPEN && !(ruling == RULING_GAIN && may_narrow);
    }
    if (pairs < FEWEST_PAIRS)
        return false;
    settle(tuner, variant, ruling, pairs);
    return true;
}
