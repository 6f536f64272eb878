#ifndef REWRITE_DIFF_H
#define REWRITE_DIFF_H

#include "base/text.h"

/* Appends a unified diff for `patch -p1`, and returns whether the texts differ. `before` is NULL
 * for a new file. */
bool diff_unified(struct text *out, const char *name, const struct text *before,
                  const struct text *after);

#endif
