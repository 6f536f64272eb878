/* Expressions that could be passed as an allocation's hint. For neighbours.c. */
#ifndef SCAN_HINT_H
#define SCAN_HINT_H

#include "scan/scanner.h"

/* A place in a function: the trees from its body down to a call. */
typedef VEC(const struct tree *) tree_path;

/* The expression as C text, if it only reads variables, fields and elements; otherwise NULL. */
const char *simple_text(struct scanner *s, const struct tree *tree);

/* Whether the text at the end of the path, outside any macro, could name its variables. */
bool has_names_in_scope(const tree_path *path, const struct tree *tree);

/* Whether the hint can be evaluated just before the call that yields `object`. */
bool hint_is_ready(struct scanner *s, const tree_path *path, const char *object,
                   const struct tree *hint);

/* The arguments of a later call that are at hand there, a line for each; NULL unless that call is
 * certain to come next. */
const char *ready_arguments(struct scanner *s, const tree_path *path, const char *object,
                            const struct tree *call);

/* The hint with `$N` for the function's parameters; NULL if it has any other variable. */
const char *in_terms_of_parameters(struct scanner *s, const struct tree *function,
                                   const char *hint);

#endif
