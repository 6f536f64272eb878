/* The shared memory that traced processes write to. It has no name in any folder, so nothing is
 * left behind however the recording ends. */
#ifndef TRACE_RECORDER_H
#define TRACE_RECORDER_H

#include "base/arena.h"
#include "runtime/tracer.h"

struct recorder {
    struct trace_memory *trace;
    int descriptor;
    const char *variable; /* NAME=VALUE, for the environment of the program */
};

bool recorder_open(struct recorder *recorder, struct arena *arena, bool exact);
void recorder_close(struct recorder *recorder);

#endif
