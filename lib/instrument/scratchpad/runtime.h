/* Builds the scratchpad's runtime for one link. */
#ifndef INSTRUMENT_SCRATCHPAD_RUNTIME_H
#define INSTRUMENT_SCRATCHPAD_RUNTIME_H

#include "instrument/compiler.h"
#include "instrument/invocation.h"

/* Compiles it for the invocation's target and geometry, and adds its objects to the words. */
bool add_scratchpad_runtime(struct compiler *compiler, const struct invocation *invocation,
                            strings *link_words);

#endif
