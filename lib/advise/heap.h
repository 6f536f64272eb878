/* Ties the sample's objects to the blocks that malloc gave out. */
#ifndef ADVISE_HEAP_H
#define ADVISE_HEAP_H

#include "advise/sample.h"

/* Sorts the blocks, and sets each touch's block. */
void heap_index(struct sample *sample);

/* Sets each block's record, and each object's spacing, origin and slot. */
void heap_survey(struct sample *sample);

/* The distance between neighbouring objects of that size. */
uint64_t spacing_stride(enum spacing spacing, uint64_t size);

#endif
