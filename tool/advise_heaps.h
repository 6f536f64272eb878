/* `advise --polluters` and `advise --scratchpad`. */
#ifndef TOOL_ADVISE_HEAPS_H
#define TOOL_ADVISE_HEAPS_H

#include "project.h"

bool asks_about_heap(const struct arguments *arguments);
bool advise_heap(struct project *project, const struct arguments *arguments);

#endif
