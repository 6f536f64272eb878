/* What a device supplies to a program that `cachefit cc --scratchpad` has built. On a host, the
 * program needs none of this. */
#ifndef CACHEFIT_SCRATCHPAD_H
#define CACHEFIT_SCRATCHPAD_H

#include <stddef.h>

/* Move one block between main memory and the scratchpad, and return when it has arrived. The
 * defaults copy bytes. Define your own, in a file that is built without --scratchpad. */
void cf_scratchpad_fetch(void *local, const void *global, size_t size);
void cf_scratchpad_store(void *global, const void *local, size_t size);

/* With -ffreestanding: says where the heap is, before the first access to it. Its start and size
 * are multiples of the block size, and it has fewer than 2^32 blocks. */
void cf_scratchpad_start(void *heap, size_t size);

#endif
