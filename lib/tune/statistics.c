/* Noise multiplies times, so the statistic is the logarithm of each pair's ratio. Its mean is
 * trimmed, since another process can make a single run take any time, and the interval is the t
 * interval of a trimmed mean, with the winsorised variance.
 *
 * An interval that is checked after every pair will sooner or later show a gain that is not there.
 * So the looks are few and fixed, and they share the risk (Bonferroni's inequality). */
#include "tune/statistics.h"

#include <math.h>

static const size_t looks[] = {FEWEST_PAIRS, 6, 9, 13, 20, 30, 45, 70, 100, MOST_PAIRS};

/* Any edit moves code, which alone changes the speed by about this much. */
static const double code_shift = 0.01;
/* No test can show that two speeds are equal, only that they are close. */
static const double harmless_estimate = 0.98, harmless_low = 0.95;

/* The chance that |t| < sqrt(degrees) * tan(angle): a finite series for whole degrees. */
static double student_within(size_t degrees, double angle)
{
    bool is_odd = degrees % 2;
    double sum = 0, term = is_odd ? cos(angle) : 1;
    for (size_t power = is_odd; power + 2 <= degrees; power += 2) {
        sum += term;
        term *= cos(angle) * cos(angle) * (double)(power + 1) / (double)(power + 2);
    }
    return is_odd ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
}

double student_bound(size_t degrees, double risk)
{
    double low = 0, high = M_PI_2;
    for (int step = 0; step < 50; step++) {
        double middle = (low + high) / 2;
        *(student_within(degrees, middle) < 1 - risk ? &low : &high) = middle;
    }
    return sqrt((double)degrees) * tan(high);
}

static int compare_doubles(const void *a, const void *b)
{
    return COMPARE(*(const double *)a, *(const double *)b);
}

double median_of(const samples *values)
{
    struct arena scratch = {0};
    samples sorted = {0};
    EACH (const double, value, *values)
        PUSH(&scratch, sorted, *value);
    SORT(sorted, compare_doubles);
    size_t count = sorted.len;
    double median = count ? (sorted.at[(count - 1) / 2] + sorted.at[count / 2]) / 2 : 0;
    arena_free(&scratch);
    return median;
}

static double mean_of(const double *values, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    return sum / (double)count;
}

/* Moves the `cut` most extreme of the sorted values, at each end, in to the next one. */
static double winsorised_squares(double *values, size_t count, size_t cut)
{
    for (size_t i = 0; i < cut; i++) {
        values[i] = values[cut];
        values[count - 1 - i] = values[count - 1 - cut];
    }
    double mean = mean_of(values, count), squares = 0;
    for (size_t i = 0; i < count; i++)
        squares += (values[i] - mean) * (values[i] - mean);
    return squares;
}

struct interval speedup_of(const samples *before, const samples *after, double risk)
{
    size_t pairs = MIN(MIN(before->len, after->len), MOST_PAIRS);
    if (pairs < 2)
        return (struct interval){pairs ? before->at[0] / after->at[0] : 1, 0, INFINITY, pairs};
    double logs[MOST_PAIRS];
    for (size_t i = 0; i < pairs; i++)
        logs[i] = log(before->at[i] / after->at[i]);
    qsort(logs, pairs, sizeof *logs, compare_doubles);

    size_t cut = pairs / 8, kept = pairs - 2 * cut;
    double mean = mean_of(logs + cut, kept);
    double error = sqrt(winsorised_squares(logs, pairs, cut) / (double)(kept * (kept - 1)));
    double reach = student_bound(kept - 1, risk) * error;
    return (struct interval){exp(mean), exp(mean - reach), exp(mean + reach), pairs};
}

bool is_look(size_t pairs)
{
    for (size_t i = 0; i < COUNT(looks); i++)
        if (looks[i] == pairs)
            return true;
    return false;
}

double risk_per_look(size_t inputs)
{
    /* A look at the deadline takes the place of a later one that never comes. */
    size_t intervals = COUNT(looks) * inputs;
    return CONFIRMATION_RISK / (double)intervals;
}

bool shows_gain(struct interval speedup)
{
    return speedup.low > 1 + code_shift && speedup.estimate >= LEAST_GAIN;
}

bool rules_out_loss(struct interval speedup)
{
    return speedup.estimate >= harmless_estimate && speedup.low >= harmless_low;
}

bool shows_loss(struct interval speedup)
{
    return speedup.high < 1 - code_shift;
}

enum ruling rule_on(const struct interval *speedups, size_t inputs)
{
    bool gains = false, may_gain = false, is_harmless = true;
    for (const struct interval *speedup = speedups; speedup < speedups + inputs; speedup++) {
        if (shows_loss(*speedup))
            return RULING_LOSS;
        gains |= shows_gain(*speedup);
        may_gain |= speedup->high >= LEAST_GAIN;
        is_harmless &= rules_out_loss(*speedup);
    }
    if (gains && is_harmless)
        return RULING_GAIN;
    return may_gain ? RULING_OPEN : RULING_NO_GAIN;
}
