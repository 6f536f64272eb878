/* Splices into the original bytes, collected until all are known. For the files of this folder. */
#ifndef REWRITE_EDITOR_H
#define REWRITE_EDITOR_H

#include "model/body.h"
#include "model/source_text.h"
#include "rewrite/rewrite.h"

struct edit {
    struct span span;
    const char *text;
    uint32_t record; /* whose plan asks for it */
    uint32_t serial;
    bool is_covered; /* it is part of another edit's text */
};

struct edited_file {
    const char *path;
    VEC(struct edit) edits;
};

struct editor {
    struct program *program;
    struct arena *arena;
    const struct plan **plan_of; /* by record; NULL if it has none */
    VEC(struct edited_file) files;
    struct map file_ids, made;
    struct map names; /* see rewrite/names.h */
    struct rewrite result;
};

/* The same edit made twice counts once. Insertions at one place keep the order they came in. */
void edit_replace(struct editor *editor, uint32_t record, const char *file, struct span span,
                  const char *text);
void edit_insert(struct editor *editor, uint32_t record, const char *file, uint32_t offset,
                 const char *text);

/* An insertion that goes before all the others at its place. */
void edit_prepend(struct editor *editor, uint32_t record, const char *file, uint32_t offset,
                  const char *text);

/* To move text that has edits of its own: edited_text gives a span with the edits made within it
 * so far, and edit_cover replaces a span together with those edits. */
const char *edited_text(struct editor *editor, const char *file, struct span span);
void edit_cover(struct editor *editor, uint32_t record, const char *file, struct span span,
                const char *text);

void refuse(struct editor *editor, uint32_t record, struct place place, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Applies the edits, and fills in the result's files. */
void editor_finish(struct editor *editor);

#endif
