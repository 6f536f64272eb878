/* Where declarations and expressions start and end in the text. For the files of this folder. */
#ifndef REWRITE_SYNTAX_H
#define REWRITE_SYNTAX_H

#include "rewrite/editor.h"

struct token token_at(struct editor *editor, struct spelling at);
/* The last byte before the offset that is no white space, or 0. */
char byte_before(struct editor *editor, struct spelling at);

/* The first of the blank-separated `stops` outside brackets from here on, or else the bracket that
 * closes around them. `*end` is where the token before it ends. */
struct token find_stop(struct editor *editor, struct spelling from, const char *stops,
                       uint32_t *end);

/* Where the declaration around the offset starts, with the comments just above it. */
uint32_t statement_start(struct editor *editor, struct spelling at);
/* Where it ends, with a comment beside it. The offset must lie outside its brackets. */
uint32_t statement_end(struct editor *editor, struct spelling at);

/* The start of the outermost definition that holds the struct's, or of its own. */
struct spelling outermost_start(const struct program *program, uint32_t record);

const char *indent_at(struct editor *editor, struct spelling at);
/* The text with the file's own line ends. */
const char *with_line_ends(struct editor *editor, const char *file, const char *text);

#endif
