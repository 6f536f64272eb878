/* Line breaks and columns, which count from 0. For the files of this folder. */
#ifndef REWRITE_SPACING_H
#define REWRITE_SPACING_H

#include "rewrite/list.h"

/* The column after some text that starts at `column`. A UTF-8 sequence takes one. */
int column_after(int column, const char *text, size_t length);
const char *blanks_between(struct arena *arena, int from, int to, bool with_tabs);

/* Breaks the lines of the lists that the edits so far have made too long, and lines up the comments
 * beside them again. The lists are located, distinct, and all in `file`. */
void restore_spacing(struct editor *editor, const struct edited_file *file,
                     const struct list *lists, size_t count);

#endif
