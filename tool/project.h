/* What most commands start with: the database, and the facts of today's sources. */
#ifndef TOOL_PROJECT_H
#define TOOL_PROJECT_H

#include "options.h"

#include "model/program.h"
#include "store/store.h"

struct project {
    struct store *store;
    struct program program;
    unsigned jobs;
    size_t scanned; /* units that had to be parsed */
};

/* Opens the database of --db and brings it up to date with the sources. The compile commands are
 * those of -p, or else those that the database knows, or else those of a compile_commands.json
 * in `.` or `build/`. `commands`, unless NULL, are added, each replacing any for the same file.
 * Parse errors are reported, and listed in the program, but are no failure. */
bool project_open(struct project *project, const struct arguments *arguments,
                  const compile_commands *commands);
void project_close(struct project *project);

#endif
