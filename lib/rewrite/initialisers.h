#ifndef REWRITE_INITIALISERS_H
#define REWRITE_INITIALISERS_H

#include "rewrite/editor.h"

/* Edits every initialiser whose meaning the plans' orders would change. */
void edit_initialisers(struct editor *editor);

#endif
