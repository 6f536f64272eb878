/* What a scan keeps: each unit's command and facts, and the tables that users query. */
#ifndef STORE_FACTS_H
#define STORE_FACTS_H

#include "model/program.h"
#include "store/store.h"

struct stored_unit {
    struct compile_command command;
    uint64_t command_hash;
    const char *origin; /* the compile_commands.json that it came from, or "" */
    /* "HASH PATH" for each file read and "HASH?PATH" for each place where a header was looked for,
     * a line each; empty if the unit must be scanned again. */
    const char *inputs;
    struct text packed; /* its facts, compressed; loaded only by store_load_facts */
};

typedef VEC(struct stored_unit) stored_units;

bool store_load_units(struct store *store, struct arena *arena, stored_units *units);

/* The facts of a unit, from `packed` if that is set and otherwise from the database. */
bool store_load_facts(struct store *store, struct arena *arena, const struct stored_unit *unit,
                      struct text *facts);
struct text store_pack_facts(struct arena *arena, const struct text *facts);

/* Within a transaction: makes these the stored units. Those without `packed` keep their facts. */
void store_save_units(struct store *store, const stored_units *units);
/* Within a transaction: writes the types, fields and sites. */
void store_save_program(struct store *store, const struct program *program);

#endif
