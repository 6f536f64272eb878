/* Runs from other databases. */
#ifndef STORE_MERGE_H
#define STORE_MERGE_H

#include "store/store.h"

#include <stddef.h>

struct merged {
    size_t added, known;
};

/* Adds the runs that `store` lacks, inside the caller's transaction. The file is only read. */
bool store_merge(struct store *store, const char *path, struct merged *merged);

#endif
