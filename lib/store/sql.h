/* Statements, for the files of this folder. The first failure is reported and makes the store
 * fail every later statement, so callers check once: with store_end or sql_ok. */
#ifndef STORE_SQL_H
#define STORE_SQL_H

#include "base/text.h"
#include "store/store.h"

#include <sqlite3.h>

struct store {
    sqlite3 *db;
    char *path;
    bool failed;
};

/* Runs statements that have no parameters. */
bool sql_script(struct store *store, const char *script);

/* The caller finalises the statement. NULL after a failure, which the calls below accept. */
sqlite3_stmt *sql_prepare(struct store *store, const char *text);

/* Resets the statement and binds one argument per letter of `types`:
 * i int64_t, u uint32_t, d double, s string (NULL is fine), b pointer and size_t. */
void sql_bind(sqlite3_stmt *statement, const char *types, ...);
/* True while there is a row. */
bool sql_step(struct store *store, sqlite3_stmt *statement);
/* Binds and runs a statement that returns nothing. */
#define sql_run(store, statement, ...)                                                             \
    (sql_bind(statement, __VA_ARGS__), (void)sql_step(store, statement))

const char *sql_text(struct arena *arena, sqlite3_stmt *statement, int column);

/* Large values are kept as zstd frames. sql_unpack reports a damaged one. */
struct text sql_pack(struct arena *arena, const void *bytes, size_t size);
bool sql_unpack(struct store *store, sqlite3_stmt *statement, int column, struct text *bytes);

static inline bool sql_ok(const struct store *store)
{
    return !store->failed;
}

#endif
