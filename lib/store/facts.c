#include "store/facts.h"

#include "base/path.h"
#include "model/layout.h"
#include "store/sql.h"

bool store_load_units(struct store *store, struct arena *arena, stored_units *units)
{
    sqlite3_stmt *rows = sql_prepare(
        store, "SELECT directory, file, command, id, origin, inputs FROM units ORDER BY file, id");
    while (sql_step(store, rows)) {
        struct stored_unit unit = {.command = {sql_text(arena, rows, 0), sql_text(arena, rows, 1),
                                               shell_split(arena, sql_text(arena, rows, 2))},
                                   .command_hash = (uint64_t)sqlite3_column_int64(rows, 3),
                                   .origin = sql_text(arena, rows, 4),
                                   .inputs = sql_text(arena, rows, 5)};
        PUSH(arena, *units, unit);
    }
    sqlite3_finalize(rows);
    return sql_ok(store);
}

struct text store_pack_facts(struct arena *arena, const struct text *facts)
{
    struct arena scratch = {0};
    struct text packed = sql_pack(&scratch, facts->bytes, facts->len), kept = {.arena = arena};
    text_add(&kept, packed.bytes, packed.len);
    arena_free(&scratch);
    return kept;
}

bool store_load_facts(struct store *store, struct arena *arena, const struct stored_unit *unit,
                      struct text *facts)
{
    *facts = (struct text){.arena = arena};
    sqlite3_stmt *row = sql_prepare(
        store, unit->packed.len ? "SELECT ?" : "SELECT facts FROM facts WHERE unit = ?");
    if (unit->packed.len)
        sql_bind(row, "b", unit->packed.bytes, unit->packed.len);
    else
        sql_bind(row, "i", (int64_t)unit->command_hash);
    bool found = sql_step(store, row);
    bool ok = found && sql_unpack(store, row, 0, facts);
    if (!found && sql_ok(store))
        fail("another command changed the database '%s' meanwhile; run this one again",
             store->path);
    sqlite3_finalize(row);
    return ok;
}

static const char *command_line(struct arena *arena, const struct compile_command *command)
{
    strings words = {0};
    EACH (const char *, word, command->arguments)
        PUSH(arena, words, shell_quote(arena, *word));
    return strings_join(arena, &words, " ");
}

void store_save_units(struct store *store, const stored_units *units)
{
    struct arena scratch = {0};
    sql_script(store, "DELETE FROM units");
    sqlite3_stmt *add_unit = sql_prepare(store, "INSERT INTO units VALUES (?, ?, ?, ?, ?, ?)");
    sqlite3_stmt *add_facts = sql_prepare(store, "INSERT OR REPLACE INTO facts VALUES (?, ?)");
    EACH (const struct stored_unit, unit, *units) {
        int64_t id = (int64_t)unit->command_hash;
        sql_run(store, add_unit, "isssss", id, unit->command.directory, unit->command.file,
                command_line(&scratch, &unit->command), unit->origin, unit->inputs);
        if (unit->packed.len)
            sql_run(store, add_facts, "ib", id, unit->packed.bytes, unit->packed.len);
    }
    sqlite3_finalize(add_unit);
    sqlite3_finalize(add_facts);
    sql_script(store, "DELETE FROM facts WHERE unit NOT IN (SELECT id FROM units)");
    arena_free(&scratch);
}

static const char *shown(const struct program *program, const char *file)
{
    return file ? path_shown(file, program->root) : "";
}

static void save_records(struct store *store, const struct program *program)
{
    sqlite3_stmt *add_type = sql_prepare(store, "INSERT INTO types VALUES (?, ?, ?, ?, ?, ?, ?)");
    sqlite3_stmt *add_field = sql_prepare(store, "INSERT INTO fields VALUES (?, ?, ?, ?, ?, ?, ?)");
    for (uint32_t id = 0; id < program->records.len; id++) {
        const struct record *record = &program->records.at[id];
        sql_run(store, add_type, "usssuiu", id, record->name, record->is_union ? "union" : "struct",
                shown(program, record->place.file), record->place.line, (int64_t)record->size,
                record->align);
        for (uint32_t i = 0; i < record->field_count; i++) {
            const struct field *field = &record->fields[i];
            sql_run(store, add_field, "uussiiu", id, i, field->name, field->type_name,
                    (int64_t)field->offset_bits, (int64_t)layout_width(field), field->align);
        }
    }
    sqlite3_finalize(add_type);
    sqlite3_finalize(add_field);
}

void store_save_program(struct store *store, const struct program *program)
{
    static const char *const accesses[] = {[ACCESS_READ] = "read",
                                           [ACCESS_WRITE] = "write",
                                           [ACCESS_READ_WRITE] = "read-write",
                                           [ACCESS_ADDRESS] = "address"};
    sql_script(store, "DELETE FROM sites; DELETE FROM fields; DELETE FROM types");
    save_records(store, program);
    sqlite3_stmt *add = sql_prepare(store, "INSERT INTO sites VALUES (?, ?, ?, ?, ?, ?, ?)");
    EACH (const struct site, site, program->sites)
        if (site->access != ACCESS_NONE)
            sql_run(store, add, "uusuuss", site->record, site->field,
                    shown(program, site->place.file), site->place.line, site->place.column,
                    site->function, accesses[site->access]);
    sqlite3_finalize(add);
}
