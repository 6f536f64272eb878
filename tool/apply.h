/* The last steps of `rewrite`: from plans to a patch or to files. */
#ifndef TOOL_APPLY_H
#define TOOL_APPLY_H

#include "project.h"

#include "model/finding.h"
#include "rewrite/rewrite.h"

/* Prints the blockers and the broken pin that rule the plan out, and returns whether there are
 * none. */
bool plan_is_safe(const struct program *program, const struct verdict *verdict,
                  const struct plan *plan, enum severity severity);

/* For each struct with advice, the best that the rewriter can carry out. */
plans best_plans(struct project *project, const struct findings *findings);

/* Works out and verifies the new text; returns the exit status. If the plans are `optional`, those
 * that cannot be carried out are left out of them, with a warning. */
int carry_out(struct project *project, plans *plans, bool optional, struct rewrite *rewrite);

/* The same, and writes the result where the options say. */
int apply_plans(struct project *project, const struct arguments *arguments, plans *plans,
                bool optional);

#endif
