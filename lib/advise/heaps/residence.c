#include "advise/heaps/residence.h"

#include "base/vec.h"

#include <math.h>

/* The share of its footprint that one burst covers. */
static double pace_of(const struct demand *demand)
{
    return MIN(demand->lines / MAX(demand->footprint, 1), 1);
}

/* A scan meets each line once before it meets any twice; other accesses are taken to be random. */
static double lines_within(const struct demand *demand, double time)
{
    double pace = pace_of(demand), scanned = demand->in_order / demand->lines;
    double covered =
        time <= 1 ? pace * time
                  : scanned * MIN(pace * time, 1) + (1 - scanned) * (1 - pow(1 - pace, time));
    return demand->share * MAX(demand->footprint, demand->lines) * covered;
}

static bool fits(const struct demand *demands, size_t count, double capacity, double time)
{
    for (size_t i = 0; i < count; i++)
        capacity -= demands[i].lines > 0 ? lines_within(&demands[i], time) : 0;
    return capacity >= 0;
}

double residence_time(const struct demand *demands, size_t count, double capacity)
{
    double low = 1e-6, high = 1e9;
    if (fits(demands, count, capacity, high))
        return INFINITY;
    while (high > 1.001 * low) {
        double middle = sqrt(low * high);
        *(fits(demands, count, capacity, middle) ? &low : &high) = middle;
    }
    return low;
}

double residence_miss_rate(const struct demand *demand, double time)
{
    if (isinf(time) || demand->lines <= 0)
        return 0;
    double pace = pace_of(demand), scanned = demand->in_order / demand->lines;
    /* On average, half a burst has passed when a line is first asked for. */
    return scanned * (pace * time < 1) + (1 - scanned) * pow(1 - pace, MAX(time - 0.5, 0));
}
