/* Copies runs between databases, row by row. A run's identity travels with it, so none counts
 * twice. */
#include "store/merge.h"

#include "base/diag.h"
#include "store/schema.h"
#include "store/sql.h"

struct copier {
    struct store *to, *from;
    struct arena arena;
};

/* Every table starts with the run's id. Returns the new id, which for `runs` is chosen here. */
static int64_t copy_rows(struct copier *c, const char *table, int64_t old_id, int64_t new_id)
{
    const char *key = equal(table, "runs") ? "id" : "run";
    sqlite3_stmt *rows =
        sql_prepare(c->from, arena_printf(&c->arena, "SELECT * FROM %s WHERE %s = ?", table, key));
    struct text insert = {.arena = &c->arena};
    text_printf(&insert, "INSERT INTO %s VALUES (nullif(?, 0)", table);
    for (int i = 1; i < sqlite3_column_count(rows); i++)
        text_printf(&insert, ", ?");
    text_printf(&insert, ")");
    sqlite3_stmt *add = rows ? sql_prepare(c->to, text_string(&insert)) : NULL;
    sql_bind(rows, "i", old_id);
    while (sql_ok(c->to) && sql_step(c->from, rows)) {
        sql_bind(add, "i", new_id);
        for (int i = 1; i < sqlite3_column_count(rows); i++)
            sqlite3_bind_value(add, i + 1, sqlite3_column_value(rows, i));
        sql_step(c->to, add);
    }
    sqlite3_finalize(rows);
    sqlite3_finalize(add);
    return sqlite3_last_insert_rowid(c->to->db);
}

static void copy_run(struct copier *c, int64_t id)
{
    int64_t new_id = copy_rows(c, "runs", id, 0);
    for (const char *const *table = run_tables; *table; table++)
        copy_rows(c, *table, id, new_id);
}

bool store_merge(struct store *store, const char *path, struct merged *merged)
{
    struct copier c = {.to = store, .from = store_open_to_read(path)};
    if (!c.from)
        return false;
    remove_orphans(store);
    sqlite3_stmt *runs = sql_prepare(c.from, "SELECT id, identity FROM runs ORDER BY id");
    sqlite3_stmt *known = sql_prepare(store, "SELECT 1 FROM runs WHERE identity = ?");
    while (sql_ok(store) && sql_step(c.from, runs)) {
        sql_bind(known, "i", (int64_t)sqlite3_column_int64(runs, 1));
        if (sql_step(store, known)) {
            merged->known++;
        } else {
            copy_run(&c, sqlite3_column_int64(runs, 0));
            merged->added++;
        }
    }
    sqlite3_finalize(runs);
    sqlite3_finalize(known);
    bool ok = sql_ok(store) && sql_ok(c.from);
    store_close(c.from);
    arena_free(&c.arena);
    return ok;
}
