/* The text of the project's files, read once. */
#ifndef MODEL_SOURCE_TEXT_H
#define MODEL_SOURCE_TEXT_H

#include "model/program.h"

/* The bytes of a file whose path is interned; empty if it cannot be read. */
const struct text *source_text(struct program *program, const char *path);

struct place source_place(struct program *program, const char *path, uint32_t offset);
uint32_t source_offset(struct program *program, struct place place);

/* "\r\n" or "\n", as the file's first line has it. */
const char *source_line_end(const struct text *source);

#endif
