#include "store/schema.h"

#include "store/sql.h"

#define OF_RUN "(run INTEGER NOT NULL REFERENCES runs,"

const char profile_schema[] =
    "CREATE TABLE runs (id INTEGER PRIMARY KEY, command TEXT NOT NULL, exact INTEGER NOT NULL,"
    " seconds REAL NOT NULL, accesses REAL NOT NULL, format INTEGER NOT NULL,"
    " samples INTEGER NOT NULL, identity INTEGER NOT NULL UNIQUE, saved INTEGER NOT NULL);"
    "CREATE TABLE run_types " OF_RUN " type INTEGER NOT NULL, name TEXT NOT NULL,"
    " file TEXT NOT NULL, line INTEGER NOT NULL, size INTEGER NOT NULL, layout TEXT NOT NULL,"
    " PRIMARY KEY (run, type)) WITHOUT ROWID;"
    "CREATE TABLE instances " OF_RUN " type INTEGER NOT NULL, objects REAL NOT NULL,"
    " PRIMARY KEY (run, type)) WITHOUT ROWID;"
    "CREATE TABLE counts " OF_RUN " type INTEGER NOT NULL, field TEXT NOT NULL,"
    " file TEXT NOT NULL, line INTEGER NOT NULL, column INTEGER NOT NULL, function TEXT NOT NULL,"
    " reads REAL NOT NULL, writes REAL NOT NULL);"
    "CREATE INDEX counts_by_run ON counts (run);"
    "CREATE TABLE co_access " OF_RUN " type INTEGER NOT NULL, first TEXT NOT NULL,"
    " second TEXT NOT NULL, weight REAL NOT NULL);"
    "CREATE INDEX co_access_by_run ON co_access (run);"
    "CREATE TABLE probes " OF_RUN " id INTEGER NOT NULL, file TEXT NOT NULL,"
    " line INTEGER NOT NULL, column INTEGER NOT NULL, function TEXT NOT NULL, type INTEGER,"
    " width INTEGER NOT NULL, access INTEGER NOT NULL, callers TEXT NOT NULL,"
    " PRIMARY KEY (run, id)) WITHOUT ROWID;"
    "CREATE TABLE bursts " OF_RUN " process INTEGER NOT NULL, thread INTEGER NOT NULL,"
    " start_time INTEGER NOT NULL, end_time INTEGER NOT NULL, weight REAL NOT NULL,"
    " length INTEGER NOT NULL, events BLOB NOT NULL);"
    "CREATE TABLE allocations " OF_RUN " blocks INTEGER NOT NULL, end_time INTEGER,"
    " log BLOB NOT NULL);"
    "CREATE VIEW field_counts AS SELECT t.name AS type, t.file, field, sum(reads) AS reads,"
    " sum(writes) AS writes FROM counts JOIN run_types t USING (run, type)"
    " GROUP BY t.name, t.file, field;";

const char *const run_tables[] = {"run_types", "instances", "counts",      "co_access",
                                  "probes",    "bursts",    "allocations", NULL};

void remove_orphans(struct store *store)
{
    struct arena scratch = {0};
    for (const char *const *table = run_tables; *table; table++)
        sql_script(store,
                   arena_printf(&scratch, "DELETE FROM %s WHERE run NOT IN (SELECT id FROM runs)",
                                *table));
    arena_free(&scratch);
}
