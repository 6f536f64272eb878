/* Which cores hold each line, among threads that run side by side. */
#ifndef ADVISE_DIRECTORY_H
#define ADVISE_DIRECTORY_H

#include "base/map.h"

enum { MAX_CORES = 32 };

/* Zero-initialise it to start, and free its arena to end. */
struct directory {
    struct arena arena;
    struct map ids;
    VEC(struct holding) holdings;
};

/* Notes an access that stands for `weight` of the run's. If another core's write had invalidated
 * the core's copy, or its own write must invalidate theirs again, returns how often that happens in
 * the run; otherwise 0. */
double directory_access(struct directory *directory, uint64_t line, uint32_t core, bool is_write,
                        double weight);

#endif
