/* Where a rewrite goes. */
#ifndef REWRITE_OUTPUT_H
#define REWRITE_OUTPUT_H

#include "rewrite/rewrite.h"

struct text rewrite_diff(const struct program *program, const struct rewrite *rewrite);

/* Writes the changed files at their places below `folder`. */
bool rewrite_write_copies(const struct program *program, const struct rewrite *rewrite,
                          const char *folder);

#endif
