/* Text that must go above a struct. */
#ifndef REWRITE_HOIST_H
#define REWRITE_HOIST_H

#include "rewrite/editor.h"

/* Moves the types that fields define to above the struct, if in this order they would be used
 * before they are defined, or defined twice. Their scope in C is the same there. */
void hoist_types(struct editor *editor, uint32_t record, const struct body *body,
                 const uint32_t *order);

#endif
