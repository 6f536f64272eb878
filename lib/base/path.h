#ifndef BASE_PATH_H
#define BASE_PATH_H

#include "base/arena.h"

/* The current folder, without symbolic links. */
const char *path_current(struct arena *arena);

/* `path` as an absolute path, taking a relative one from `base` (NULL: the current folder).
 * Symbolic links are resolved as far as the path exists, so one file has one name. */
const char *path_resolve(struct arena *arena, const char *base, const char *path);

/* The rest of `path` if it lies below `folder`, otherwise NULL. Both are resolved paths. */
const char *path_within(const char *path, const char *folder);
/* The path as shown to users: relative if it lies below `folder`. */
const char *path_shown(const char *path, const char *folder);
/* The way from `folder` to `path`, with `..` where needed. */
const char *path_relative(struct arena *arena, const char *path, const char *folder);

const char *path_folder(struct arena *arena, const char *path);
const char *path_name(const char *path);
/* The part of the name from its last dot, or "". */
const char *path_extension(const char *path);

/* The running program. */
const char *path_self(struct arena *arena);

#endif
