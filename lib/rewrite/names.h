#ifndef REWRITE_NAMES_H
#define REWRITE_NAMES_H

#include "rewrite/editor.h"

/* The name, with a number added if the project, the allocator or an earlier call has it. */
const char *fresh_name(struct editor *editor, const char *wanted);

/* The text of include/cachefit/pool.h. */
extern const char pool_header[], groups_header[];

#endif
