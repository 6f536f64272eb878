/* Prints what `advise` finds about the heap as a whole. */
#ifndef REPORT_HEAPS_H
#define REPORT_HEAPS_H

#include "model/geometry.h"
#include "model/machine.h"
#include "model/pollution.h"

bool pollution_has_gain(const struct pollution *pollution);
void pollution_text(struct text *out, const struct pollution *pollution,
                    const struct machine *machine);
void pollution_json(struct text *out, const struct pollution *pollution);

/* There is at least one score. */
void scratchpad_text(struct text *out, const geometry_scores *scores);
void scratchpad_json(struct text *out, const geometry_scores *scores);

#endif
