/* The IR pass: adds probes and the tracer to one translation unit. */
#ifndef INSTRUMENT_PASS_H
#define INSTRUMENT_PASS_H

#include "instrument/manifest.h"

/* Rewrites a file of unoptimised bitcode, which must have line tables and value names, and embeds
 * the manifest with the probes added. Returns NULL, or the reason why it could not. */
const char *instrument_bitcode(const char *path, struct manifest *manifest);

#endif
