/* What `import` and `record --with` share. */
#ifndef TOOL_IMPORT_H
#define TOOL_IMPORT_H

#include "project.h"

#include "join/import.h"

/* Joins the digest and adds it to the database, as a run with that description. */
bool import_digest(struct project *project, struct digest *digest,
                   const struct import_options *options, const char *description,
                   struct shares *shares);

const char *shares_words(struct arena *arena, const struct shares *shares);

/* Runs the program under perf or valgrind, and imports the trace. Returns the exit status. */
int record_with(const struct arguments *arguments, const char *tool, const char *description);

#endif
