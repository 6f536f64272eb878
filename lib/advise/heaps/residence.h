/* Whether a line that a burst asks for first was still in the last-level cache. A burst is too
 * short to fill that, so its pace is carried on: under LRU a line stays for as long as it takes all
 * data to ask for as many other lines as the cache holds (Che's approximation). */
#ifndef ADVISE_HEAPS_RESIDENCE_H
#define ADVISE_HEAPS_RESIDENCE_H

#include <stddef.h>

/* One context in one burst. */
struct demand {
    double lines;     /* distinct ones that it asked for */
    double in_order;  /* those of them that followed their neighbour */
    double footprint; /* the lines that it uses in the whole run */
    double share;     /* of its lines, those that go to the part of the cache in question */
};

/* How many bursts long a line stays in a cache of that many lines; infinite if all fit. */
double residence_time(const struct demand *demands, size_t count, double capacity);

/* The share of the context's lines that are older than that when they are asked for again. */
double residence_miss_rate(const struct demand *demand, double time);

#endif
