#ifndef REWRITE_SHUFFLE_H
#define REWRITE_SHUFFLE_H

#include "model/program.h"
#include "model/verdict.h"

/* A random order that keeps the pins and is not the present one, or NULL if none was found. It
 * depends only on the seed and the struct. */
uint32_t *shuffle_order(struct arena *arena, const struct record *record,
                        const struct verdict *verdict, uint64_t seed);

#endif
