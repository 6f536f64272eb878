#ifndef REWRITE_DIFF_H
#define REWRITE_DIFF_H

#include "base/text.h"

/* Appends a unified diff for `patch -p1`, and returns whether the texts differ. `before` is NULL
 * for a new file. */
bool diff_unified(struct text *out, const char *name, const struct text *before,
                  const struct text *after);

/* The line of `before` that a line of `after` comes from, or stands in the place of. */
uint32_t diff_old_line(const struct text *before, const struct text *after, uint32_t line);

#endif
