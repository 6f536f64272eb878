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

/* The result lives in the program's arena, but its events still come from the recording. */
struct joined join_recording(struct program *program, struct recording *recording);

#endif
