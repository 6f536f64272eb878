/* The plan that lib/runtime/colour follows. docs/heaps.md has the format. */
#ifndef JOIN_STACKS_PLAN_H
#define JOIN_STACKS_PLAN_H

#include "model/pollution.h"
#include "model/profile.h"
#include "model/program.h"

/* Finds each context's calls in the binaries that the plan is for. */
bool plan_write(struct text *out, struct program *program, const struct profile *profile,
                const struct pollution *pollution, const strings *binaries);

#endif
