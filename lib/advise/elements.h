/* Finds what the blocks of malloc hold. A burst may reach an object only through pointers to its
 * members or fields, and never name it. */
#ifndef ADVISE_ELEMENTS_H
#define ADVISE_ELEMENTS_H

#include "advise/sample.h"

/* By block: the struct that it is one or an array of, or NONE. `usage` is by record. */
uint32_t *elements_find(struct arena *arena, const struct sample *sample,
                        const struct usage *usage);

#endif
