/* Puts a foreign trace in the program's terms. See docs/importing.md. */
#ifndef JOIN_IMPORT_H
#define JOIN_IMPORT_H

#include "join/digest.h"
#include "join/join.h"

struct import_options {
    const char *trace;  /* its file, or NULL */
    const char *binary; /* NULL if the trace is to name its files */
    uint64_t base;      /* where that was loaded */
    bool has_base;
};

/* Of the trace's weight; they add up to 1. */
struct shares {
    double attributed, ambiguous, plain, foreign;
};

/* The result lives in the program's arena. Fails, with the cause, if the trace is not of the
 * binary. */
bool join_import(struct program *program, struct digest *digest,
                 const struct import_options *options, struct joined *joined,
                 struct shares *shares);

#endif
