#include "project.h"

#include "unit_list.h"

#include "base/file.h"
#include "base/path.h"
#include "base/process.h"
#include "model/link.h"
#include "model/pack.h"
#include "rewrite/journal.h"
#include "safety/safety.h"
#include "scan/scan.h"

#include <inttypes.h>

enum { MAX_ERRORS_SHOWN = 20 };

struct update {
    struct arena *arena;
    stored_units units;
    indexes stale;
    struct map verdicts; /* by line of inputs: whether the file still has that hash */
};

static bool is_input_current(struct update *update, const char *line, size_t length)
{
    uint32_t *verdict = map_slot(update->arena, &update->verdicts, hash_bytes(0, line, length));
    if (*verdict == NONE) {
        struct arena scratch = {0};
        char *path;
        uint64_t hash = strtoull(arena_copy(&scratch, line, length), &path, 16);
        uint64_t now;
        if (*path == '?')
            *verdict = scan_lookup_hash(path + 1) == hash;
        else
            *verdict = *path && file_hash(path + 1, &now) && now == hash;
        arena_free(&scratch);
    }
    return *verdict;
}

static bool is_current(struct update *update, const struct stored_unit *unit)
{
    for (const char *line = unit->inputs; *line;) {
        size_t length = strcspn(line, "\n");
        if (!is_input_current(update, line, length))
            return false;
        line += length + (line[length] != '\0');
    }
    return *unit->inputs;
}

/* A unit with errors has no inputs, since a header that it lacks may appear at any time. */
static bool keep_facts(void *context, size_t index, const struct text *facts)
{
    struct update *update = context;
    struct stored_unit *unit = &update->units.at[update->stale.at[index]];
    struct arena scratch = {0};
    struct program scanned = {.arena = &scratch};
    struct text inputs = {.arena = &scratch};
    bool ok = program_unpack(&scanned, &scanned, facts) ||
              fail("the scan of '%s' was cut short", unit->command.file);
    for (size_t i = 0; ok && !scanned.errors.len && i < scanned.sources.len; i++)
        text_printf(&inputs, "%016" PRIx64 " %s\n", scanned.sources.at[i].hash,
                    scanned.sources.at[i].path);
    EACH (const struct source, lookup, scanned.lookups)
        text_printf(&inputs, "%" PRIx64 "?%s\n", lookup->hash, lookup->path);
    unit->inputs = arena_strdup(update->arena, text_string(&inputs));
    unit->packed = store_pack_facts(update->arena, facts);
    arena_free(&scratch);
    return ok;
}

static bool scan_stale(struct project *project, struct update *update)
{
    struct scan_request request = {.root = project->program.root,
                                   .jobs = project->jobs,
                                   .deliver = keep_facts,
                                   .context = update};
    for (uint32_t i = 0; i < update->units.len; i++)
        if (!is_current(update, &update->units.at[i])) {
            PUSH(update->arena, update->stale, i);
            PUSH(update->arena, request.commands, update->units.at[i].command);
        }
    project->scanned = update->stale.len;
    return scan_units(&request);
}

static bool link_units(struct project *project, const stored_units *units)
{
    struct program *program = &project->program;
    bool ok = true;
    for (size_t i = 0; ok && i < units->len; i++) {
        struct arena scratch = {0};
        struct text facts;
        ok = store_load_facts(project->store, &scratch, &units->at[i], &facts) &&
             program_link(program, &facts);
        PUSH(program->arena, program->commands, units->at[i].command);
        arena_free(&scratch);
    }
    return ok;
}

static void report_errors(const struct program *program)
{
    for (size_t i = 0; i < MIN(program->errors.len, MAX_ERRORS_SHOWN); i++)
        fail_at(program->errors.at[i].place, "%s", program->errors.at[i].message);
    if (program->errors.len > MAX_ERRORS_SHOWN)
        note("%zu more errors are not shown", program->errors.len - MAX_ERRORS_SHOWN);
}

static bool is_same_list(const stored_units *a, const stored_units *b)
{
    for (size_t i = 0; a->len == b->len && i < a->len; i++)
        if (a->at[i].command_hash != b->at[i].command_hash ||
            !equal(a->at[i].origin, b->at[i].origin))
            return false;
    return a->len == b->len;
}

static bool refresh(struct project *project, const struct arguments *arguments,
                    const compile_commands *commands, bool needs_facts)
{
    struct update update = {.arena = arguments->arena};
    stored_units stored = {0};
    if (!store_load_units(project->store, update.arena, &stored) ||
        !list_units(&project->program, arguments, commands, &stored, &update.units) ||
        !scan_stale(project, &update))
        return false;
    project->unit_count = update.units.len;
    if (!update.stale.len && is_same_list(&stored, &update.units))
        return !needs_facts || link_units(project, &update.units);

    if (!store_begin(project->store))
        return false;
    bool ok = link_units(project, &update.units);
    store_save_units(project->store, &update.units);
    store_save_program(project->store, &project->program);
    report_errors(&project->program);
    return store_end(project->store, ok);
}

static bool open_project(struct project *project, const struct arguments *arguments,
                         const compile_commands *commands, bool needs_facts)
{
    const char *database = option_value(arguments, "--db");
    uint64_t jobs = processor_count();
    *project = (struct project){
        .program = {.arena = arguments->arena, .root = path_current(arguments->arena)}};
    if (!option_number(arguments, "-j", 1, MAX_JOBS, &jobs) ||
        !journal_recover(arguments->arena, project->program.root))
        return false;
    project->jobs = (unsigned)jobs;
    project->store = store_open(database ? database : DEFAULT_DATABASE);
    if (project->store && refresh(project, arguments, commands, needs_facts))
        return true;
    project_close(project);
    return false;
}

bool project_open(struct project *project, const struct arguments *arguments,
                  const compile_commands *commands)
{
    return open_project(project, arguments, commands, true);
}

bool project_update(struct project *project, const struct arguments *arguments,
                    const compile_commands *commands)
{
    return open_project(project, arguments, commands, false);
}

void project_close(struct project *project)
{
    store_close(project->store);
    project->store = NULL;
}

const struct verdict *project_verdicts(struct project *project)
{
    if (!project->verdicts)
        project->verdicts = safety_analyse(&project->program);
    return project->verdicts;
}
