#ifndef REWRITE_QUOTING_H
#define REWRITE_QUOTING_H

#include "rewrite/editor.h"

/* Refuses the edits that lie in an argument which a macro turns into a string or pastes. */
void refuse_quoted_edits(struct editor *editor);

#endif
