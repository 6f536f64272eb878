#include "trace/weights.h"

#include <string.h>

/* Few enough rounds that bursts which differ only by chance keep similar weights. */
enum { ROUNDS = 16 };

/* One round of iterative scaling: each probe's count is shared among the bursts by how much of it
 * they explain so far, and a burst's share over its length is its new weight. */
static double refit(const tallies *burst, double weight, const double *counts,
                    const double *explained)
{
    double share = 0, length = 0;
    EACH (const struct tally, tally, *burst) {
        if (explained[tally->probe] > 0)
            share += counts[tally->probe] * weight * tally->events / explained[tally->probe];
        length += tally->events;
    }
    return length > 0 ? share / length : 0;
}

/* Returns the sum over the probes. */
static double explain(const tallies *bursts, size_t burst_count, const double *weights,
                      double *explained)
{
    double sum = 0;
    for (size_t b = 0; b < burst_count; b++)
        EACH (const struct tally, tally, bursts[b]) {
            explained[tally->probe] += weights[b] * tally->events;
            sum += weights[b] * tally->events;
        }
    return sum;
}

void fit_weights(const tallies *bursts, size_t burst_count, const double *counts,
                 size_t probe_count, double *weights)
{
    struct arena scratch = {0};
    double *explained = NEW(&scratch, double, probe_count), total = 0;
    for (size_t b = 0; b < burst_count; b++)
        weights[b] = 1;
    for (int round = 0; round < ROUNDS; round++) {
        explain(bursts, burst_count, weights, explained);
        for (size_t b = 0; b < burst_count; b++)
            weights[b] = refit(&bursts[b], weights[b], counts, explained);
        memset(explained, 0, probe_count * sizeof *explained);
    }

    /* Probes that no burst shows are taken to behave like the rest. */
    for (size_t i = 0; i < probe_count; i++)
        total += counts[i];
    double sum = explain(bursts, burst_count, weights, explained);
    for (size_t b = 0; sum > 0 && b < burst_count; b++)
        weights[b] *= total / sum;
    arena_free(&scratch);
}
