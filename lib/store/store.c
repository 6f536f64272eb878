#include "store/store.h"

#include "base/diag.h"
#include "store/schema.h"
#include "store/sql.h"

enum { BUSY_MILLISECONDS = 10 * 60 * 1000 };

static int64_t query_number(struct store *store, const char *query)
{
    sqlite3_stmt *statement = sql_prepare(store, query);
    int64_t number = sql_step(store, statement) ? sqlite3_column_int64(statement, 0) : 0;
    sqlite3_finalize(statement);
    return number;
}

static bool is_empty(struct store *store)
{
    return query_number(store, "SELECT count(*) FROM sqlite_master") == 0 && sql_ok(store);
}

static bool create_tables(struct store *store)
{
    if (!store_begin(store))
        return false;
    /* Another process may have been first. */
    if (is_empty(store)) {
        char stamp[100];
        snprintf(stamp, sizeof stamp, "PRAGMA application_id = %d; PRAGMA user_version = %d",
                 APPLICATION_ID, SCHEMA_VERSION);
        sql_script(store, stamp);
        sql_script(store, scan_schema);
        sql_script(store, profile_schema);
    }
    return store_end(store, true);
}

static bool check_version(struct store *store)
{
    int64_t application = query_number(store, "PRAGMA application_id");
    int64_t version = query_number(store, "PRAGMA user_version");
    if (!sql_ok(store))
        return false;
    if (application != APPLICATION_ID)
        return fail("'%s' is not a cachefit database; name another file with --db", store->path);
    if (version > SCHEMA_VERSION)
        return fail("'%s' has format %lld, and this cachefit reads formats up to %d; upgrade it",
                    store->path, (long long)version, SCHEMA_VERSION);
    return true;
}

static struct store *open_with(const char *path, int flags)
{
    struct store *store = calloc(1, sizeof *store + strlen(path) + 1);
    if (!store) {
        fail("out of memory");
        return NULL;
    }
    store->path = memcpy(store + 1, path, strlen(path) + 1);

    bool ok = sqlite3_open_v2(path, &store->db, flags, NULL) == SQLITE_OK ||
              fail("cannot open the database '%s': %s", path, sqlite3_errmsg(store->db));
    if (ok) {
        sqlite3_busy_timeout(store->db, BUSY_MILLISECONDS);
        ok = (!(flags & SQLITE_OPEN_CREATE) || !is_empty(store) || create_tables(store)) &&
             check_version(store);
    }
    if (ok)
        return store;
    store_close(store);
    return NULL;
}

struct store *store_open(const char *path)
{
    return open_with(path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE);
}

struct store *store_open_to_read(const char *path)
{
    return open_with(path, SQLITE_OPEN_READONLY);
}

void store_close(struct store *store)
{
    if (store)
        sqlite3_close_v2(store->db);
    free(store);
}

bool store_has_runs(struct store *store)
{
    return query_number(store, "SELECT count(*) FROM runs") > 0;
}

bool store_begin(struct store *store)
{
    return sql_script(store, "BEGIN IMMEDIATE");
}

bool store_end(struct store *store, bool ok)
{
    if (ok && sql_script(store, "COMMIT"))
        return true;
    sqlite3_exec(store->db, "ROLLBACK", NULL, NULL, NULL);
    return false;
}
