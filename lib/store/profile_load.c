#include "store/profile.h"

#include "base/path.h"
#include "store/sample.h"
#include "store/sql.h"

/* Today's record for a type of a run. */
struct match {
    uint32_t record;
    bool has_same_layout;
};

struct loader {
    struct store *store;
    struct program *program;
    struct profile *profile;
    struct arena scratch;
    struct map lines, edges;

    /* The run being loaded. */
    int64_t run;
    struct map match_ids;
    VEC(struct match) matches;
};

static sqlite3_stmt *select_rows(struct loader *loader, const char *query)
{
    sqlite3_stmt *rows = sql_prepare(loader->store, query);
    sql_bind(rows, "i", loader->run);
    return rows;
}

static const char *text_at(sqlite3_stmt *row, int column)
{
    const char *text = (const char *)sqlite3_column_text(row, column);
    return text ? text : "";
}

static uint32_t number_at(sqlite3_stmt *row, int column)
{
    return (uint32_t)sqlite3_column_int64(row, column);
}

static const char *file_at(struct loader *loader, sqlite3_stmt *row, int column)
{
    const char *path = text_at(row, column), *root = loader->program->root;
    if (*path && *path != '/')
        path = arena_printf(&loader->scratch, "%s/%s", equal(root, "/") ? "" : root, path);
    return *path ? program_intern(loader->program, path) : NULL;
}

/* From the three columns file, line and column. */
static struct place place_at(struct loader *loader, sqlite3_stmt *row, int column)
{
    return (struct place){file_at(loader, row, column), number_at(row, column + 1),
                          number_at(row, column + 2)};
}

static bool is_in_file(const struct record *record, const char *file)
{
    return file && record->place.file && equal(record->place.file, file);
}

/* A struct of that name in the same file, or failing that one with the same layout, since files
 * get renamed. Among several, the layout and then the line decide. */
static struct match find_match(struct loader *loader, const char *name, struct place place,
                               uint64_t size, const char *layout)
{
    struct match best = {NONE, false};
    unsigned best_score = 0;
    for (uint32_t i = 0; i < loader->program->records.len; i++) {
        const struct record *record = &loader->program->records.at[i];
        if (!equal(record->name, name))
            continue;
        bool is_same =
            record->size == size && equal(store_layout_text(&loader->scratch, record), layout);
        unsigned score = 4 * is_in_file(record, place.file) + 2 * is_same;
        score += score && record->place.line == place.line;
        if (score > best_score) {
            best = (struct match){i, is_same};
            best_score = score;
        }
    }
    return best;
}

static void load_types(struct loader *loader)
{
    struct program *program = loader->program;
    sqlite3_stmt *rows = select_rows(loader, "SELECT type, name, file, line, size, layout, objects"
                                             " FROM run_types JOIN instances USING (run, type)"
                                             " WHERE run = ?");
    loader->match_ids = (struct map){0};
    while (sql_step(loader->store, rows)) {
        struct place place = {file_at(loader, rows, 2), number_at(rows, 3), 0};
        struct match match = find_match(loader, text_at(rows, 1), place,
                                        (uint64_t)sqlite3_column_int64(rows, 4), text_at(rows, 5));
        if (match.record == NONE)
            continue;
        *map_slot(&loader->scratch, &loader->match_ids, number_at(rows, 0)) =
            (uint32_t)loader->matches.len;
        PUSH(&loader->scratch, loader->matches, match);
        struct usage *usage = &loader->profile->usage[match.record];
        usage->instances += sqlite3_column_double(rows, 6);
        if (!usage->fields)
            usage->fields = NEW(program->arena, struct field_usage,
                                program->records.at[match.record].field_count);
    }
    sqlite3_finalize(rows);
}

static struct match match_at(const struct loader *loader, sqlite3_stmt *row, int column)
{
    bool is_null = sqlite3_column_type(row, column) == SQLITE_NULL;
    uint32_t id = is_null ? NONE : map_get(&loader->match_ids, number_at(row, column));
    return id < loader->matches.len ? loader->matches.at[id] : (struct match){NONE, false};
}

static uint32_t field_at(const struct loader *loader, uint32_t record, sqlite3_stmt *row,
                         int column)
{
    return record == NONE
               ? NONE
               : record_field(&loader->program->records.at[record], text_at(row, column));
}

static void add_line(struct loader *loader, uint32_t record, struct line_usage line)
{
    struct usage *usage = &loader->profile->usage[record];
    usage->fields[line.field].reads += line.reads;
    usage->fields[line.field].writes += line.writes;
    uint64_t key = hash_mix(hash_mix(0, (uintptr_t)line.place.file), (uintptr_t)line.function);
    key = hash_mix(hash_mix(key, line.place.line), (uint64_t)record << 32 | line.field);
    uint32_t *index = map_slot(&loader->scratch, &loader->lines, key);
    if (*index == NONE) {
        *index = (uint32_t)usage->lines.len;
        PUSH(loader->program->arena, usage->lines, line);
    } else {
        usage->lines.at[*index].reads += line.reads;
        usage->lines.at[*index].writes += line.writes;
    }
}

static void load_counts(struct loader *loader)
{
    sqlite3_stmt *rows = select_rows(loader, "SELECT type, field, file, line, column, function,"
                                             " reads, writes FROM counts WHERE run = ?");
    while (sql_step(loader->store, rows)) {
        uint32_t record = match_at(loader, rows, 0).record;
        struct line_usage line = {place_at(loader, rows, 2),
                                  program_intern(loader->program, text_at(rows, 5)),
                                  field_at(loader, record, rows, 1), sqlite3_column_double(rows, 6),
                                  sqlite3_column_double(rows, 7)};
        if (line.field != NONE)
            add_line(loader, record, line);
    }
    sqlite3_finalize(rows);
}

static void load_edges(struct loader *loader)
{
    sqlite3_stmt *rows =
        select_rows(loader, "SELECT type, first, second, weight FROM co_access WHERE run = ?");
    while (sql_step(loader->store, rows)) {
        uint32_t record = match_at(loader, rows, 0).record;
        uint32_t a = field_at(loader, record, rows, 1), b = field_at(loader, record, rows, 2);
        if (a == NONE || b == NONE || a == b)
            continue;
        struct usage *usage = &loader->profile->usage[record];
        struct affinity edge = {MIN(a, b), MAX(a, b), 0};
        uint64_t key = hash_mix(hash_mix(0, record), (uint64_t)edge.first << 32 | edge.second);
        uint32_t *index = map_slot(&loader->scratch, &loader->edges, key);
        if (*index == NONE) {
            *index = (uint32_t)usage->affinities.len;
            PUSH(loader->program->arena, usage->affinities, edge);
        }
        usage->affinities.at[*index].weight += sqlite3_column_double(rows, 3);
    }
    sqlite3_finalize(rows);
}

static void load_probes(struct loader *loader, struct run *run)
{
    sqlite3_stmt *rows =
        select_rows(loader, "SELECT file, line, column, function, type, width,"
                            " access, callers FROM probes WHERE run = ? ORDER BY id");
    while (sql_step(loader->store, rows)) {
        struct match match = match_at(loader, rows, 4);
        struct probe probe = {.place = place_at(loader, rows, 0),
                              .function = program_intern(loader->program, text_at(rows, 3)),
                              .record = match.has_same_layout ? match.record : NONE,
                              .width = number_at(rows, 5),
                              .access = number_at(rows, 6) & ACCESS_READ_WRITE,
                              .callers = program_intern(loader->program, text_at(rows, 7))};
        PUSH(loader->program->arena, run->probes, probe);
    }
    sqlite3_finalize(rows);
}

static bool report_damage(const struct loader *loader)
{
    return fail("cannot use the database '%s': the sample of run %lld is damaged",
                loader->store->path, (long long)loader->run);
}

static bool load_bursts(struct loader *loader, struct run *run)
{
    struct arena *arena = loader->program->arena;
    sqlite3_stmt *rows = select_rows(loader, "SELECT process, thread, start_time, end_time, weight,"
                                             " events FROM bursts WHERE run = ? ORDER BY rowid");
    bool ok = true;
    while (ok && sql_step(loader->store, rows)) {
        struct arena scratch = {0};
        struct text bytes = {.arena = &scratch};
        struct burst burst = {
            number_at(rows, 0), number_at(rows, 1), (uint64_t)sqlite3_column_int64(rows, 2),
            (uint64_t)sqlite3_column_int64(rows, 3), .weight = sqlite3_column_double(rows, 4)};
        ok =
            sql_unpack(loader->store, rows, 5, &bytes) &&
            (sample_decode_events(arena, &bytes, run->probes.len, &burst) || report_damage(loader));
        PUSH(arena, run->bursts, burst);
        arena_free(&scratch);
    }
    sqlite3_finalize(rows);
    return ok;
}

static bool load_heap(struct loader *loader, struct run *run)
{
    struct arena *arena = loader->program->arena;
    struct text bytes = {.arena = &loader->scratch};
    sqlite3_stmt *row =
        select_rows(loader, "SELECT ifnull(end_time, -1), log FROM allocations WHERE run = ?");
    bool ok = true;
    if (sql_step(loader->store, row)) {
        run->heap_end = (uint64_t)sqlite3_column_int64(row, 0);
        ok = sql_unpack(loader->store, row, 1, &bytes) &&
             (sample_decode_heap(arena, &bytes, run) || report_damage(loader));
    }
    sqlite3_finalize(row);
    run_expand_heap(arena, run);
    return ok;
}

static bool load_run(struct loader *loader, sqlite3_stmt *row)
{
    struct program *program = loader->program;
    loader->run = sqlite3_column_int64(row, 0);
    if (number_at(row, 5) > SAMPLE_FORMAT)
        return fail("run %lld in '%s' has format %u, and this cachefit reads formats up to %d; "
                    "upgrade it",
                    (long long)loader->run, loader->store->path, number_at(row, 5), SAMPLE_FORMAT);
    if (!loader->profile->usage)
        loader->profile->usage = NEW(program->arena, struct usage, program->records.len);
    struct run run = {.command = sql_text(program->arena, row, 1),
                      .exact = number_at(row, 2),
                      .samples = (uint64_t)sqlite3_column_int64(row, 6),
                      .saved = sqlite3_column_int64(row, 7),
                      .seconds = sqlite3_column_double(row, 3),
                      .accesses = sqlite3_column_double(row, 4)};
    load_types(loader);
    load_counts(loader);
    load_edges(loader);
    load_probes(loader, &run);
    bool ok = load_bursts(loader, &run) && load_heap(loader, &run);
    PUSH(program->arena, loader->profile->runs, run);
    return ok;
}

/* The first struct of the run that has another layout today, or NULL. */
static const char *changed_struct(struct loader *loader)
{
    sqlite3_stmt *rows =
        select_rows(loader, "SELECT name, file, line, size, layout FROM run_types WHERE run = ?");
    const char *name = NULL;
    while (!name && sql_step(loader->store, rows)) {
        struct place place = {file_at(loader, rows, 1), number_at(rows, 2), 0};
        struct match match = find_match(loader, text_at(rows, 0), place,
                                        (uint64_t)sqlite3_column_int64(rows, 3), text_at(rows, 4));
        if (match.record != NONE && !match.has_same_layout)
            name = loader->program->records.at[match.record].name;
    }
    sqlite3_finalize(rows);
    return name;
}

/* Runs of an older layout would dilute newer ones, so they count only while there is no other. */
static bool has_current_run(struct loader *loader)
{
    sqlite3_stmt *rows = sql_prepare(loader->store, "SELECT id FROM runs");
    bool has_current = false;
    while (sql_step(loader->store, rows)) {
        loader->run = sqlite3_column_int64(rows, 0);
        const char *name = changed_struct(loader);
        has_current |= !name;
        loader->profile->changed_struct = name ? name : loader->profile->changed_struct;
    }
    sqlite3_finalize(rows);
    if (has_current)
        loader->profile->changed_struct = NULL;
    return has_current;
}

/* The order is that of the runs' content, not of their arrival. The open statement holds a read
 * lock, so all tables are seen in one state. */
bool store_load_profile(struct store *store, struct program *program, struct profile *profile)
{
    *profile = (struct profile){0};
    struct loader loader = {store, program, .profile = profile};
    sqlite3_stmt *rows =
        sql_prepare(store, "SELECT id, command, exact, seconds, accesses, format, samples, saved"
                           " FROM runs ORDER BY command, accesses, seconds, identity");
    bool ok = true, skips_old = has_current_run(&loader);
    while (ok && sql_step(store, rows)) {
        loader.run = sqlite3_column_int64(rows, 0);
        if (!skips_old || !changed_struct(&loader))
            ok = load_run(&loader, rows);
    }
    sqlite3_finalize(rows);
    arena_free(&loader.scratch);
    return ok && sql_ok(store);
}
