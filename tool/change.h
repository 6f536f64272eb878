/* A change that the user spells out: --order, --cold, --pool and --near, in any combination. */
#ifndef TOOL_CHANGE_H
#define TOOL_CHANGE_H

#include "project.h"

/* The first of those options that was given, or NULL. */
const char *change_given(const struct arguments *arguments);

bool change_parse(struct project *project, const struct arguments *arguments, uint32_t record,
                  struct plan *plan);

#endif
