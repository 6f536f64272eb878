#include "store/profile.h"

#include "base/path.h"
#include "model/layout.h"
#include "store/sample.h"
#include "store/schema.h"
#include "store/sql.h"

#include <inttypes.h>
#include <time.h>

struct saver {
    struct store *store;
    const struct program *program;
    struct arena scratch;
    int64_t run;
};

const char *store_layout_text(struct arena *arena, const struct record *record)
{
    struct text text = {.arena = arena};
    for (uint32_t i = 0; i < record->field_count; i++) {
        const struct field *field = &record->fields[i];
        text_printf(&text, "%s%s:%" PRIu64 ":%" PRIu64, i ? " " : "", field->name,
                    field->offset_bits, layout_width(field));
    }
    return text_string(&text);
}

/* Relative to the project, so that a run also fits a copy of it. */
static const char *stored_path(const struct saver *saver, struct place place)
{
    return place.file ? path_shown(place.file, saver->program->root) : "";
}

static void save_types(struct saver *saver, const struct usage *usage)
{
    struct store *store = saver->store;
    sqlite3_stmt *add = sql_prepare(store, "INSERT INTO run_types VALUES (?, ?, ?, ?, ?, ?, ?)");
    sqlite3_stmt *add_instances = sql_prepare(store, "INSERT INTO instances VALUES (?, ?, ?)");
    for (uint32_t id = 0; id < saver->program->records.len; id++) {
        const struct record *record = &saver->program->records.at[id];
        if (!usage[id].fields)
            continue;
        sql_run(store, add, "iussuis", saver->run, id, record->name,
                stored_path(saver, record->place), record->place.line, (int64_t)record->size,
                store_layout_text(&saver->scratch, record));
        sql_run(store, add_instances, "iud", saver->run, id, usage[id].instances);
    }
    sqlite3_finalize(add);
    sqlite3_finalize(add_instances);
}

static void save_counts(struct saver *saver, const struct usage *usage)
{
    struct store *store = saver->store;
    sqlite3_stmt *add = sql_prepare(store, "INSERT INTO counts VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)");
    sqlite3_stmt *add_edge = sql_prepare(store, "INSERT INTO co_access VALUES (?, ?, ?, ?, ?)");
    for (uint32_t id = 0; id < saver->program->records.len; id++) {
        const struct field *fields = saver->program->records.at[id].fields;
        EACH (const struct line_usage, line, usage[id].lines)
            sql_run(store, add, "iussuusdd", saver->run, id, fields[line->field].name,
                    stored_path(saver, line->place), line->place.line, line->place.column,
                    line->function, line->reads, line->writes);
        EACH (const struct affinity, edge, usage[id].affinities)
            sql_run(store, add_edge, "iussd", saver->run, id, fields[edge->first].name,
                    fields[edge->second].name, edge->weight);
    }
    sqlite3_finalize(add);
    sqlite3_finalize(add_edge);
}

static void save_probes(struct saver *saver, const struct run *run)
{
    sqlite3_stmt *add = sql_prepare(
        saver->store, "INSERT INTO probes VALUES (?, ?, ?, ?, ?, ?, nullif(?, -1), ?, ?, ?)");
    for (uint32_t id = 0; id < run->probes.len; id++) {
        const struct probe *probe = &run->probes.at[id];
        sql_run(saver->store, add, "iusuusiuus", saver->run, id, stored_path(saver, probe->place),
                probe->place.line, probe->place.column, probe->function,
                probe->record == NONE ? (int64_t)-1 : (int64_t)probe->record, probe->width,
                (uint32_t)probe->access, probe->callers ? probe->callers : "");
    }
    sqlite3_finalize(add);
}

static void save_bursts(struct saver *saver, const struct run *run)
{
    sqlite3_stmt *add =
        sql_prepare(saver->store, "INSERT INTO bursts VALUES (?, ?, ?, ?, ?, ?, ?, ?)");
    struct text bytes = {.arena = &saver->scratch};
    for (size_t i = 0; i < run->bursts.len; i++) {
        struct arena scratch = {0};
        struct burst burst = run_burst(run, i);
        sample_encode_events(&bytes, &burst, run->probes.len);
        struct text packed = sql_pack(&scratch, bytes.bytes, bytes.len);
        sql_run(saver->store, add, "iuuiidib", saver->run, burst.process, burst.thread,
                (int64_t)burst.start, (int64_t)burst.end, burst.weight, (int64_t)burst.events.len,
                packed.bytes, packed.len);
        arena_free(&scratch);
    }
    sqlite3_finalize(add);
}

static void save_heap(struct saver *saver, const struct run *run)
{
    int64_t blocks = 0;
    EACH (const struct heap_step, step, run->heap_log)
        blocks += step->probe == NONE ? 0 : step->count;
    struct text bytes = {.arena = &saver->scratch};
    sample_encode_heap(&bytes, run);
    struct text packed = sql_pack(&saver->scratch, bytes.bytes, bytes.len);
    sqlite3_stmt *add =
        sql_prepare(saver->store, "INSERT INTO allocations VALUES (?, ?, nullif(?, -1), ?)");
    sql_run(saver->store, add, "iiib", saver->run, blocks, (int64_t)run->heap_end, packed.bytes,
            packed.len);
    sqlite3_finalize(add);
}

bool store_add_run(struct store *store, const struct program *program, const struct run *run,
                   const struct usage *usage)
{
    if (!store_begin(store))
        return false;
    struct saver saver = {.store = store, .program = program};
    remove_orphans(store);
    sqlite3_stmt *add =
        sql_prepare(store, "INSERT INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?, random(), ?)");
    sql_run(store, add, "sudduii", run->command, (uint32_t)run->exact, run->seconds, run->accesses,
            (uint32_t)SAMPLE_FORMAT, (int64_t)run->samples, (int64_t)time(NULL));
    sqlite3_finalize(add);
    saver.run = sqlite3_last_insert_rowid(store->db);
    save_types(&saver, usage);
    save_counts(&saver, usage);
    save_probes(&saver, run);
    save_bursts(&saver, run);
    save_heap(&saver, run);
    arena_free(&saver.scratch);
    return store_end(store, true);
}
