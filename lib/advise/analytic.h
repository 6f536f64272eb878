/* The analytic model of Chilimbi's thesis, chapter 3: what packing a linked structure gains. */
#ifndef ADVISE_ANALYTIC_H
#define ADVISE_ANALYTIC_H

#include "model/machine.h"

struct linked {
    double nodes;
    uint64_t stride; /* the bytes that a node takes */
    uint32_t fanout; /* 1 for a list, which is walked whole; a tree is searched at random */
};

/* The time that the accesses take with the nodes in random places, over that with subtrees packed
 * into lines and pages. `kept` is the share of each cache in which the top levels stay. */
double analytic_speedup(const struct machine *machine, struct linked linked, double kept);

/* The same for nodes as they lie in a trace, where each step loses that many cycles in misses. */
double analytic_traced_speedup(const struct machine *machine, struct linked linked, double lost);

/* The steps that it takes to win back the time of rearranging, at that first speed-up. */
double analytic_payback(const struct machine *machine, struct linked linked);

/* LRU keeps the top levels in about this share of a cache; so does the thesis's colouring. */
#define USUALLY_KEPT 0.5

#endif
