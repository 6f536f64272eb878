/* The compact forms of a burst's events and of a heap log. Numbers are LEB128, so the forms do not
 * depend on the machine. */
#ifndef STORE_SAMPLE_H
#define STORE_SAMPLE_H

#include "base/text.h"
#include "model/profile.h"

/* Stored with each run. A change to either form needs a new one. */
enum { SAMPLE_FORMAT = 1 };

/* These replace the content of `out`. */
void sample_encode_events(struct text *out, const struct burst *burst, size_t probe_count);
void sample_encode_heap(struct text *out, const struct run *run);

/* These fail, silently, on damaged bytes. */
bool sample_decode_events(struct arena *arena, const struct text *bytes, size_t probe_count,
                          struct burst *burst);
bool sample_decode_heap(struct arena *arena, const struct text *bytes, struct run *run);

#endif
