/* Tells a long-lived linked structure that the placement library could rearrange. */
#ifndef ADVISE_CHASE_H
#define ADVISE_CHASE_H

#include "advise/advisor.h"

/* It has no links unless the runs chase pointers through nodes whose links seldom change. */
struct chase chase_find(struct advisor *advisor, uint32_t record);

#endif
