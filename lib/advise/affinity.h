/* Field affinity graphs (Chilimbi's thesis, 6.2.3). Two fields gain affinity each time a thread
 * uses them close in time in the same instance. An instance's graph counts in proportion to its
 * share of the accesses, so the struct's graph is the sum of its instances' edges.
 *
 * Close in time means within AFFINITY_WINDOW of the thread's accesses, where the thesis takes
 * 100 ms: a line stays in a first-level cache for far less than that. */
#ifndef ADVISE_AFFINITY_H
#define ADVISE_AFFINITY_H

#include "model/profile.h"
#include "model/program.h"

enum { AFFINITY_WINDOW = 128 };

/* Sets `affinities` and `instances` in `usage`, which is by record, from the run's bursts.
 * `paths` is by probe. The edges are sorted, and live in the program's arena. */
void affinity_measure(const struct program *program, const struct run *run, const members *paths,
                      struct usage *usage);

#endif
