/* What advise, rewrite and tune need on top of the project. */
#ifndef TOOL_EVIDENCE_H
#define TOOL_EVIDENCE_H

#include "project.h"

#include "advise/advise.h"

#define OPTION_MACHINE {"--machine", "NAME|FILE", "the caches to advise for (default: host)"}

/* Loads the machine of --machine and the database's profile, and runs the safety analysis. */
bool evidence_load(struct evidence *evidence, struct project *project,
                   const struct arguments *arguments);

/* For the commands that give advice. */
void warn_of_old_runs(const struct evidence *evidence);

#endif
