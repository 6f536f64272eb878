/* Which allocation contexts pollute the last-level cache, after NightWatch (Rentong Guo and
 * others). */
#ifndef ADVISE_HEAPS_POLLUTERS_H
#define ADVISE_HEAPS_POLLUTERS_H

#include "advise/advise.h"
#include "model/pollution.h"

/* It has no contexts if no run logged an allocation. */
struct pollution polluters_find(const struct evidence *evidence);

#endif
