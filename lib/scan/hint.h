/* Expressions that could be passed as an allocation's hint. For neighbours.c. */
#ifndef SCAN_HINT_H
#define SCAN_HINT_H

#include "scan/scanner.h"

/* A place in a function: the trees from its body down to a call. */
typedef VEC(const struct tree *) tree_path;

/* The expression as C text, if it only reads variables, fields and elements; otherwise NULL. */
const char *simple_text(struct scanner *s, const struct tree *tree);

/* Whether the hint can be evaluated just before the call that yields `object`. */
bool hint_is_ready(struct scanner *s, const tree_path *path, const char *object,
                   const struct tree *hint);

#endif
