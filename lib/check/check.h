/* Compares today's structs with a baseline. See docs/check.md. */
#ifndef CHECK_CHECK_H
#define CHECK_CHECK_H

#include "advise/advise.h"
#include "check/baseline.h"
#include "model/regression.h"

/* The structs that the profile shows to be hot, in a baseline for its machine. */
struct baseline baseline_from_profile(const struct evidence *evidence);

/* `fresh`, with the settings of `old` and those of its structs that the profile does not cover. */
struct baseline baseline_renew(const struct evidence *evidence, struct baseline fresh,
                               const struct baseline *old);

/* Today's struct for one of the baseline, wherever its file has gone; or NONE. */
uint32_t find_hot_struct(const struct program *program, const struct hot_struct *hot);

/* What a layout does worse than the baseline's. There are no fixes yet, and no places. */
regressions compare_layouts(struct arena *arena, const struct baseline *baseline,
                            const struct hot_struct *old, const struct hot_struct *now);

/* `fresh` is from a new profile, and may have no structs. */
regressions check_structs(const struct program *program, const struct baseline *baseline,
                          const struct baseline *fresh);

/* `options` go at the end of each command. */
void add_fixes(const struct program *program, const struct verdict *verdicts,
               const struct baseline *baseline, const struct baseline *fresh, const char *options,
               regressions *found);

/* Commands that parse the baseline's structs, for a project that has no list of its own. */
compile_commands baseline_commands(struct arena *arena, const struct baseline *baseline);
/* Fills in the struct's file, unit and flags. */
void note_whereabouts(const struct program *program, uint32_t record, struct hot_struct *hot);

#endif
