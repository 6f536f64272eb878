/* Speed-ups and their confidence intervals, from times that were taken in pairs. */
#ifndef TUNE_STATISTICS_H
#define TUNE_STATISTICS_H

#include "base/vec.h"

typedef VEC(double) samples;

/* Time before over time after. With one pair it reaches from 0 to infinity. */
struct interval {
    double estimate, low, high;
    size_t pairs;
};

/* The chance that a confirmation's intervals, over all its looks, ever miss the truth. */
#define CONFIRMATION_RISK 0.01
/* The least speed-up that is worth a patch. */
#define LEAST_GAIN 1.02

enum { FEWEST_PAIRS = 4, MOST_PAIRS = 150 };

enum ruling { RULING_OPEN, RULING_GAIN, RULING_NO_GAIN, RULING_LOSS };

/* 0 if there are none. */
double median_of(const samples *values);

/* The bound that Student's t exceeds, on either side, with the chance `risk`. */
double student_bound(size_t degrees, double risk);

/* From as many pairs as both lists have. The interval misses the truth with the chance `risk`. */
struct interval speedup_of(const samples *before, const samples *after, double risk);

/* Whether a confirmation may be judged after this many pairs. It may also be judged once when time
 * runs out. */
bool is_look(size_t pairs);
/* The risk that each interval of a confirmation may take. */
double risk_per_look(size_t inputs);

/* Judges a change by its speed-up on each input. */
enum ruling rule_on(const struct interval *speedups, size_t inputs);
bool shows_gain(struct interval speedup);
bool rules_out_loss(struct interval speedup);
bool shows_loss(struct interval speedup);

#endif
