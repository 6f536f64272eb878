/* What most commands start with: the database, and the facts of today's sources. */
#ifndef TOOL_PROJECT_H
#define TOOL_PROJECT_H

#include "options.h"

#include "model/verdict.h"
#include "store/store.h"

enum { MAX_JOBS = 1024 };

struct project {
    struct store *store;
    struct program program;
    const struct verdict *verdicts; /* by record; NULL until project_verdicts is called */
    unsigned jobs;
    size_t unit_count;
    size_t scanned; /* units that had to be parsed */
};

/* Opens the database of --db and brings it up to date with the sources. A file's compile commands
 * come from the first of these to name it: `commands` (may be NULL), -p, those given to earlier
 * commands, a compile_commands.json in `.` or `build/`. Parse errors are reported, and listed in
 * the program, but are no failure. */
bool project_open(struct project *project, const struct arguments *arguments,
                  const compile_commands *commands);
/* The same, but leaves the program empty if nothing has changed. */
bool project_update(struct project *project, const struct arguments *arguments,
                    const compile_commands *commands);
/* Runs the safety analysis, once. */
const struct verdict *project_verdicts(struct project *project);
void project_close(struct project *project);

#endif
