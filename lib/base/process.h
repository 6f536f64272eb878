/* Running other programs. */
#ifndef BASE_PROCESS_H
#define BASE_PROCESS_H

#include "base/text.h"

#include <sys/types.h>

/* What is left zero is inherited. */
struct process {
    strings arguments;   /* the first is looked up in PATH */
    strings environment; /* NAME=VALUE pairs to add */
    const char *folder;
    const char *input, *output, *errors; /* files; equal names for the last two share one */
    bool own_group;                      /* so that it can be killed with all its children */
};

struct outcome {
    int status;     /* as the shell gives it: the exit status, or 128 plus the signal */
    int signal;     /* the signal that ended it, or 0 */
    long peak_kb;   /* resident memory */
    double seconds; /* on the clock; set by process_run */
};

/* Both fail only if the program could not be started. */
bool process_start(const struct process *process, pid_t *id);
bool process_run(const struct process *process, struct outcome *outcome);
struct outcome process_wait(pid_t id);

/* Seconds on a clock that never steps. */
double clock_seconds(void);
/* The number of processors that this process may use. */
unsigned processor_count(void);

#endif
