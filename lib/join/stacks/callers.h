/* Turns the call stacks of a recording into source lines, which every build has in common. */
#ifndef JOIN_STACKS_CALLERS_H
#define JOIN_STACKS_CALLERS_H

#include "model/program.h"
#include "trace/recording.h"

/* Sets the `callers` of the run's probes. Frames outside the project are left out. */
void name_callers(struct program *program, const struct recording *recording, struct run *run);

#endif
