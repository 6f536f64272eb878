/* Replaces several sources as one step, whatever ends the process meanwhile. */
#ifndef REWRITE_JOURNAL_H
#define REWRITE_JOURNAL_H

#include "rewrite/rewrite.h"

/* All of the files are replaced, or none. */
bool journal_replace(struct arena *arena, const char *root, const struct rewrite *rewrite);

/* Finishes or undoes a replacement below `root` that was cut short, and says so. */
bool journal_recover(struct arena *arena, const char *root);

#endif
