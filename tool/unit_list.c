#include "unit_list.h"

#include "base/file.h"
#include "base/path.h"
#include "scan/commands.h"
#include "scan/scan.h"

static const char json_name[] = "compile_commands.json";

struct unit_list {
    struct program *program;
    stored_units *units;
    struct map owners; /* for each file, the first source of commands to name it */
    struct map hashes;
};

/* Sets `*path` to NULL if the project has none. */
static bool find_json(const struct arguments *arguments, const stored_units *stored,
                      const char **path)
{
    struct arena *arena = arguments->arena;
    const char *given = option_value(arguments, "-p");
    if (given) {
        *path = path_resolve(arena, NULL, given);
        if (folder_exists(*path))
            *path = path_resolve(arena, *path, json_name);
        return file_exists(*path) || fail("-p: there is no %s in '%s'", json_name, given);
    }
    strings candidates = {0};
    EACH (const struct stored_unit, unit, *stored)
        if (*unit->origin && !candidates.len)
            PUSH(arena, candidates, unit->origin);
    PUSH(arena, candidates, path_resolve(arena, NULL, json_name));
    PUSH(arena, candidates, path_resolve(arena, path_resolve(arena, NULL, "build"), json_name));
    *path = NULL;
    EACH (const char *, candidate, candidates)
        if (!*path && file_exists(*candidate))
            *path = *candidate;
    return true;
}

static void add_command(struct unit_list *list, const struct compile_command *command,
                        uint32_t source, const char *origin)
{
    struct program *program = list->program;
    uint32_t *owner = map_slot(program->arena, &list->owners, hash_string(0, command->file));
    if (*owner != NONE && *owner != source)
        return;
    *owner = source;
    struct stored_unit unit = {.command = *command,
                               .command_hash = scan_command_hash(command, program->root),
                               .origin = origin,
                               .inputs = ""};
    if (!command_is_c(command))
        PUSH(program->arena, program->foreign_files, program_intern(program, command->file));
    else if (map_add(program->arena, &list->hashes, unit.command_hash))
        PUSH(program->arena, *list->units, unit);
}

/* A list that a build wrote may name configure's probes and other files that are gone. */
static void add_listed(struct unit_list *list, const compile_commands *listed, const char *json)
{
    EACH (const struct compile_command, command, *listed)
        if (file_exists(command->file))
            add_command(list, command, 1, json);
        else if (!strstr(command->file, "conftest") && !strstr(command->file, "/CMakeFiles/"))
            warn("'%s' is in %s, but does not exist", command->file, json_name);
}

static int compare_units(const void *a, const void *b)
{
    const struct stored_unit *x = a, *y = b;
    int order = strcmp(x->command.file, y->command.file);
    return order ? order : COMPARE((int64_t)x->command_hash, (int64_t)y->command_hash);
}

static void keep_inputs(struct arena *arena, stored_units *units, const stored_units *stored)
{
    struct map known = {0};
    for (uint32_t i = 0; i < stored->len; i++)
        *map_slot(arena, &known, stored->at[i].command_hash) = i;
    EACH (struct stored_unit, unit, *units)
        if (map_has(&known, unit->command_hash))
            unit->inputs = stored->at[map_get(&known, unit->command_hash)].inputs;
}

bool list_units(struct program *program, const struct arguments *arguments,
                const compile_commands *added, const stored_units *stored, stored_units *units)
{
    const char *json;
    compile_commands listed = {0};
    if (!find_json(arguments, stored, &json) ||
        (json && !commands_read(program->arena, json, &listed)))
        return false;

    struct unit_list list = {.program = program, .units = units};
    for (size_t i = 0; added && i < added->len; i++)
        add_command(&list, &added->at[i], 0, "");
    bool json_comes_first = option_value(arguments, "-p");
    if (json_comes_first)
        add_listed(&list, &listed, json);
    EACH (const struct stored_unit, unit, *stored)
        if ((!*unit->origin || !json) && file_exists(unit->command.file))
            add_command(&list, &unit->command, 2, unit->origin);
    if (!json_comes_first)
        add_listed(&list, &listed, json);

    SORT(*units, compare_units);
    keep_inputs(program->arena, units, stored);
    if (!units->len && json)
        return fail("'%s' lists no C file", json);
    return units->len ||
           fail("no sources are known: there is no %s here or in build/. Go to the project's top "
                "folder, name the build folder with -p, "
                "run 'cachefit scan FILE... -- FLAGS', or build with CC='cachefit cc' and run "
                "'cachefit record'",
                json_name);
}

bool has_compile_commands(const struct arguments *arguments)
{
    const char *path = NULL;
    return option_value(arguments, "-p") ||
           (find_json(arguments, &(stored_units){0}, &path) && path);
}
