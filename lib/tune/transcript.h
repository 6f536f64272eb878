/* What the original program prints on one stream, less what differs from run to run. */
#ifndef TUNE_TRANSCRIPT_H
#define TUNE_TRANSCRIPT_H

#include "base/text.h"

struct transcript_line {
    uint64_t hash;
    bool varies;
};

/* Zero-initialise it to start. */
struct transcript {
    VEC(struct transcript_line) lines; /* of the first run */
    size_t runs;
    bool length_varies; /* then lines are matched by their text, not by their place */
};

/* Takes in one more output of the original. */
void transcript_learn(struct arena *arena, struct transcript *transcript,
                      const struct text *output);

/* The number of the first line that the output fails to reproduce, from 1, or 0 if there is none.
 */
size_t transcript_compare(const struct transcript *transcript, const struct text *output);

/* The start of the line with this number, fit for a message. */
const char *line_excerpt(struct arena *arena, const struct text *output, size_t number);

#endif
