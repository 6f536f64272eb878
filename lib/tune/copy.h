/* Copies a project so that a build in the copy compiles everything again, and only there. */
#ifndef TUNE_COPY_H
#define TUNE_COPY_H

#include "tune/relocate.h"
#include "tune/runner.h"

struct copy {
    const char *from, *to;
    const char *home;                    /* where the copy will be when it is used */
    const char *left_out;                /* a folder, in case it lies in `from` */
    const struct relocation *relocation; /* or NULL */
    struct runner *runner;               /* if it must stop, the copy fails without a message */
};

bool copy_tree(const struct copy *copy);

#endif
