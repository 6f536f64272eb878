#ifndef REWRITE_CONTINUATIONS_H
#define REWRITE_CONTINUATIONS_H

#include "base/text.h"

/* The new text, with the backslashes of its changed macros lined up again if most of them are. */
struct text align_continuations(const struct text *before, const struct text *after);

#endif
