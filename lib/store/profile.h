/* Runs in the database. A run names structs, fields and files as they were, and refers to nothing
 * outside itself, so it outlives rescans and can move to another database. */
#ifndef STORE_PROFILE_H
#define STORE_PROFILE_H

#include "model/profile.h"
#include "model/program.h"
#include "store/store.h"

/* Adds a run, in one transaction. `usage` is by record, and of this run alone. */
bool store_add_run(struct store *store, const struct program *program, const struct run *run,
                   const struct usage *usage);

/* Loads all runs against today's program, into its arena. Counts and affinities go by field name.
 * Probes of a struct whose layout has changed since get the record NONE; and a run that
 * has any is left out, unless all runs have. */
bool store_load_profile(struct store *store, struct program *program, struct profile *profile);

/* The layout as `run_types` holds it: "NAME:BIT_OFFSET:BIT_SIZE" for each field. */
const char *store_layout_text(struct arena *arena, const struct record *record);

#endif
