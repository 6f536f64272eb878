/* Checks the recorded units against today's sources. */
#include "trace/recording.h"

#include "base/file.h"
#include "base/map.h"

enum { MAX_STALE_SHOWN = 10 };

struct check {
    struct arena *arena;
    struct map checked;
    unsigned stale;
};

static void check_source(struct check *check, const char *path, uint64_t hash)
{
    if (!map_add(check->arena, &check->checked, hash_string(hash, path)))
        return;
    struct arena scratch = {0};
    struct text content;
    bool exists = file_try_read(&scratch, path, &content);
    bool is_same = exists && hash_bytes(0, content.bytes, content.len) == hash;
    arena_free(&scratch);
    if (!is_same && check->stale++ < MAX_STALE_SHOWN)
        fail_at(((struct place){.file = path}),
                "the program is stale: this file has %s since it was built",
                exists ? "changed" : "gone");
}

static struct compile_command command_of(struct arena *arena, const struct trace_unit *unit)
{
    const char *text = trace_unit_strings(unit), *argument = text + unit->arguments;
    struct compile_command command = {.directory = arena_strdup(arena, text + unit->directory),
                                      .file = arena_strdup(arena, text + unit->file)};
    for (uint32_t i = 0; i < unit->argument_count; i++, argument += strlen(argument) + 1)
        PUSH(arena, command.arguments, arena_strdup(arena, argument));
    return command;
}

bool recording_commands(struct arena *arena, const struct recording *recording,
                        compile_commands *commands)
{
    struct check check = {.arena = arena};
    strings gone = {0};
    EACH (const struct trace_unit *, unit, recording->units) {
        struct compile_command command = command_of(arena, *unit);
        if (!file_exists(command.file)) {
            PUSH(arena, gone, command.file);
            continue;
        }
        PUSH(arena, *commands, command);
        const struct trace_source *sources = trace_unit_sources(*unit);
        for (uint32_t i = 0; i < (*unit)->source_count; i++)
            check_source(&check, trace_unit_strings(*unit) + sources[i].path, sources[i].hash);
    }
    if (gone.len && !commands->len)
        return fail("the program is stale: its source '%s' no longer exists", gone.at[0]);
    if (gone.len)
        warn("%zu of the program's sources no longer exist and are left out; one is '%s'", gone.len,
             gone.at[0]);
    if (check.stale)
        note("nothing was recorded; rebuild the program with 'cachefit cc'");
    return !check.stale;
}
