/* Puts a recording in the program's terms. */
#ifndef JOIN_JOIN_H
#define JOIN_JOIN_H

#include "model/program.h"
#include "trace/recording.h"

struct joined {
    struct run run;
    struct usage *usage; /* by record; without affinities and instances */
    members *paths;      /* by probe */
};

/* The result lives in the program's arena, and takes over the recording's events. */
struct joined join_recording(struct program *program, const struct recording *recording);

#endif
