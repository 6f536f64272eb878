/* Sorts a run's bursts into rounds, whose members are replayed side by side. */
#ifndef ADVISE_ROUNDS_H
#define ADVISE_ROUNDS_H

#include "model/profile.h"

/* Each lists bursts of different threads of one process. */
typedef VEC(indexes) rounds;

/* Threads that take turns on a busy machine would run at once on a free one. So bursts share a
 * round if they overlap in time, or failing that, if their threads were at work in one period. */
rounds rounds_find(struct arena *arena, const struct run *run);

#endif
