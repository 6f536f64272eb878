/* Replaces absolute paths in build files, commands and the environment. */
#ifndef TUNE_RELOCATE_H
#define TUNE_RELOCATE_H

#include "base/text.h"

struct relocation {
    /* Given NUL-terminated text that starts with an absolute path, this appends a replacement for
     * its first bytes and returns their number; or it returns 0. */
    size_t (*replace)(const void *context, const char *path, struct text *out);
    const void *context;
    bool spares_sources;
};

struct folder_move {
    strings spellings; /* of the old folder */
    const char *to;
};

/* Adds the folder's name, also as Make and Ninja escape it. */
void folder_move_add(struct arena *arena, struct folder_move *move, const char *from);
struct relocation relocation_of_move(const struct folder_move *move);

const char *relocate_string(struct arena *arena, const struct relocation *how, const char *string);

/* Whether a file that starts with these bytes is text or a Python pickle, as Meson writes them. */
bool can_relocate(const char *start, size_t size);
/* Any other content is returned as it is. */
struct text relocate_content(struct arena *arena, const struct relocation *how,
                             const struct text *content);

/* The NAME=VALUE pairs of this process's environment that change. */
strings relocate_environment(struct arena *arena, const struct relocation *how);

/* The length of the path at the start of the text, if it holds no blanks or punctuation. */
size_t plain_path_length(const char *text);

#endif
