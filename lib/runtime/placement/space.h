/* Memory that nodes are laid into one after the other, and that is released all at once. */
#ifndef PLACEMENT_SPACE_H
#define PLACEMENT_SPACE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(hidden)

enum { HUGE_PAGE = 2 << 20, MAX_CHUNKS = 48 };

struct chunk {
    char *start;
    size_t size;
};

/* Zero-initialise it to start. */
struct space {
    struct chunk chunks[MAX_CHUNKS]; /* each at least twice the one before */
    size_t chunk_count;
    char *next, *end;
    size_t used;
    /* Unless `period` is 0, only the addresses from `first` to `last` of each period are used. */
    size_t period, first, last;
};

/* After this, that many bytes can be taken without failing. */
bool cf_space_reserve_(struct space *space, size_t size);
/* Zeroed memory, or NULL. The size is a multiple of the alignment that all its nodes need. */
void *cf_space_take_(struct space *space, size_t size);
void cf_space_free_(struct space *space);

static inline bool space_holds(const struct space *space, const void *address)
{
    for (size_t i = space->chunk_count; i-- > 0;)
        if ((uintptr_t)address - (uintptr_t)space->chunks[i].start < space->chunks[i].size)
            return true;
    return false;
}

/* The bytes from the next node's place to the end of its block. */
static inline size_t space_room(const struct space *space, size_t block)
{
    return block - (uintptr_t)space->next % block;
}

#pragma GCC visibility pop

#endif
