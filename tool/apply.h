/* The last steps of `rewrite`: from plans to a patch or to files. */
#ifndef TOOL_APPLY_H
#define TOOL_APPLY_H

#include "project.h"

#include "model/verdict.h"

/* Prints the blockers and the broken pin that rule the plan out, and returns whether there are
 * none. */
bool plan_is_safe(const struct program *program, const struct verdict *verdict,
                  const struct plan *plan, enum severity severity);

/* Carries out the plans and writes the result where the options say; returns the exit status. If
 * they are `optional`, those that cannot be carried out are left out of `plans`, with a warning. */
int apply_plans(struct project *project, const struct arguments *arguments, plans *plans,
                bool optional);

#endif
