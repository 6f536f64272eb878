/* The structure-access database, in SQLite. docs/database.md describes its tables. */
#ifndef STORE_STORE_H
#define STORE_STORE_H

#include <stdbool.h>

struct store;

/* Opens the database, creating it if need be. NULL if it is damaged, foreign or too new. */
struct store *store_open(const char *path);
struct store *store_open_to_read(const char *path);
/* Rolls back an open transaction. NULL is fine. */
void store_close(struct store *store);

bool store_has_runs(struct store *store);

/* Waits for other writers. store_end commits if `ok` and no statement failed, and otherwise rolls
 * back; it returns whether it committed. */
bool store_begin(struct store *store);
bool store_end(struct store *store, bool ok);

#endif
