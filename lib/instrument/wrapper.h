/* The drop-in compiler. */
#ifndef INSTRUMENT_WRAPPER_H
#define INSTRUMENT_WRAPPER_H

#include "base/text.h"

/* Does what `cc WORDS` would, with tracing added to the C sources. Returns the exit status. */
int wrapper_run(struct arena *arena, const strings *words);

#endif
