/* The lines of a file or pipe: plain, gzip or zstd, in UTF-8 or UTF-16, in constant memory. */
#ifndef TRACE_INPUT_H
#define TRACE_INPUT_H

#include "base/text.h"

enum { MAX_LINE = 1 << 20 };

struct line {
    char *text; /* without its line end, and followed by a NUL; valid until the next one */
    size_t length;
    uint64_t number;
    bool is_unfinished; /* the input ends in it */
};

struct input;

/* `name` is for messages. The caller closes the descriptor. */
struct input *input_open(int descriptor, const char *name);
/* For what is not text. Both come before any line is taken. */
bool input_starts_with(struct input *input, const char *magic);
bool input_copy(struct input *input, int descriptor);
/* False at the end, and after a failure. */
bool input_line(struct input *input, struct line *line);
/* Returns whether all could be read. */
bool input_close(struct input *input);

#endif
