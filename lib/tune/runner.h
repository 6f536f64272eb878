/* Runs commands under a deadline, and leaves none of their processes behind. */
#ifndef TUNE_RUNNER_H
#define TUNE_RUNNER_H

#include "base/process.h"

#include <signal.h>

struct runner {
    double deadline; /* by clock_seconds */
    int stop_signal; /* the one that asked us to stop, or 0 */
    sigset_t stop_signals, old_mask;
    indexes inherited; /* children that this process had before, such as a shell's `>(tee)` */
};

enum ending {
    ENDING_EXITED,
    ENDING_HUNG,   /* it passed its own limit */
    ENDING_STOPPED /* by the deadline or a signal */
};

/* Holds back the signals that would end this process, until runner_close. */
void runner_open(struct runner *runner, struct arena *arena, double seconds);
void runner_close(struct runner *runner);

double runner_time_left(const struct runner *runner);
/* Whether the deadline has passed or a signal has come. */
bool runner_must_stop(struct runner *runner);

/* The process must name its folder and both outputs; it gets no input. One that cannot be started
 * exits with 127, as in the shell. */
enum ending runner_run(struct runner *runner, const struct process *process, double limit,
                       struct outcome *outcome);

#endif
