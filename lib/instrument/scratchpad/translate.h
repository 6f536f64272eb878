/* The IR pass that sends heap accesses through lib/runtime/scratchpad. */
#ifndef INSTRUMENT_SCRATCHPAD_TRANSLATE_H
#define INSTRUMENT_SCRATCHPAD_TRANSLATE_H

#include <stdbool.h>

/* Rewrites a file of unoptimised bitcode. Returns NULL, or the reason why it could not. */
const char *translate_bitcode(const char *path, bool is_freestanding);

#endif
