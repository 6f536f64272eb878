#ifndef REWRITE_NAMES_H
#define REWRITE_NAMES_H

#include "rewrite/editor.h"

/* The name, with a number added if the project, the allocator or an earlier call has it. */
const char *fresh_name(struct editor *editor, const char *wanted);

/* Refuses if the project has a name of its own that the allocator's header has too. The compiler
 * need not notice: a macro's variable may hide it, or the linker may take it for a weak symbol. */
void refuse_clashes(struct editor *editor, uint32_t record, bool has_groups);

/* The text of include/cachefit/pool.h. */
extern const char pool_header[], groups_header[];

#endif
