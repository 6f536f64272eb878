/* Running the user's program in the foreground, and outliving it. */
#ifndef TOOL_SUPERVISE_H
#define TOOL_SUPERVISE_H

#include "base/process.h"

/* Like process_run, but Ctrl-C, a hang-up or a `kill` of this process ends only the program. */
bool supervise(const struct process *process, struct outcome *outcome);

#endif
