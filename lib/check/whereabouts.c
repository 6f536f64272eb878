/* Finds a baseline's structs again, on another machine and after files have moved. */
#include "check/check.h"

#include "base/file.h"
#include "base/path.h"
#include "scan/commands.h"

static const char *const path_flags[] = {"-I",         "-isystem", "-iquote",
                                         "-idirafter", "-include", "-imacros"};

/* A path outside the project is this machine's own, and is left out with its flag. */
static size_t add_path_flag(const struct program *program, const struct compile_command *command,
                            const char **words, size_t count, strings *flags)
{
    for (size_t i = 0; i < COUNT(path_flags); i++) {
        bool is_apart = equal(words[0], path_flags[i]);
        if (!starts_with(words[0], path_flags[i]) || (is_apart && count < 2))
            continue;
        const char *path = path_resolve(program->arena, command->directory,
                                        is_apart ? words[1] : words[0] + strlen(path_flags[i]));
        path = equal(path, program->root) ? "." : path_within(path, program->root);
        if (path) {
            PUSH(program->arena, *flags, path_flags[i]);
            PUSH(program->arena, *flags, path);
        }
        return 1 + is_apart;
    }
    return 0;
}

static strings portable_flags(const struct program *program, const struct compile_command *command)
{
    strings given = command_parse_flags(program->arena, command), flags = {0};
    for (size_t i = 0, used; i < given.len; i += MAX(used, 1)) {
        const char *flag = given.at[i], *value = strchr(flag, '=');
        used = add_path_flag(program, command, given.at + i, given.len - i, &flags);
        if (!used && value && starts_with(value, "=\"/"))
            PUSH(program->arena, flags,
                 arena_printf(program->arena, "%.*s=\"\"", (int)(value - flag), flag));
        else if (!used && *flag == '/')
            flags.len -= flags.len > 0;
        else if (!used && !(value && value[1] == '/'))
            PUSH(program->arena, flags, flag);
    }
    return flags;
}

void note_whereabouts(const struct program *program, uint32_t record, struct hot_struct *hot)
{
    const char *file = program->records.at[record].place.file;
    hot->file = hot->unit = path_shown(file, program->root);
    EACH (const struct source, source, program->sources) {
        const struct compile_command *command = &program->commands.at[source->unit];
        if (source->path == file && path_within(command->file, program->root)) {
            hot->unit = path_within(command->file, program->root);
            hot->flags = portable_flags(program, command);
            return;
        }
    }
}

/* Most of a match is in the fields; the file settles a tie. */
static double likeness(const struct program *program, const struct record *record,
                       const struct hot_struct *hot)
{
    double shared = 0;
    EACH (const struct known_field, field, hot->fields)
        shared += record_field(record, field->name) != NONE;
    if (equal(path_shown(record->place.file, program->root), hot->file))
        return shared + (double)hot->fields.len + 1;
    return shared +
           (shared && equal(path_name(record->place.file), path_name(hot->file)) ? 0.5 : 0);
}

uint32_t find_hot_struct(const struct program *program, const struct hot_struct *hot)
{
    uint32_t best = NONE;
    double most = 0;
    for (uint32_t i = 0; i < program->records.len; i++) {
        const struct record *record = &program->records.at[i];
        double score = equal(record->name, hot->name) && program_owns(program, i)
                           ? likeness(program, record, hot)
                           : 0;
        best = score > most ? i : best;
        most = MAX(most, score);
    }
    return best;
}

static void add_command(struct arena *arena, const struct hot_struct *hot, const char *file,
                        const char *moved_to, compile_commands *commands)
{
    struct compile_command command = {path_current(arena), file, {0}};
    PUSH(arena, command.arguments, "cc");
    EACH (const char *, flag, hot->flags)
        PUSH(arena, command.arguments, *flag);
    if (moved_to)
        PUSH(arena, command.arguments, arena_printf(arena, "-I%s", path_folder(arena, moved_to)));
    PUSH(arena, command.arguments, file);
    PUSH(arena, *commands, command);
}

static bool mentions(const char *path, const char *word)
{
    struct arena scratch = {0};
    struct text content;
    bool found = file_try_read(&scratch, path, &content) &&
                 memmem(content.bytes, content.len, word, strlen(word));
    arena_free(&scratch);
    return found;
}

/* The file of that name wherever it is now; or else the first of its kind that mentions the struct
 * and its first field; or NULL. */
static const char *find_moved(const strings *files, const struct hot_struct *hot, const char *old)
{
    EACH (const char *, file, *files)
        if (equal(path_name(*file), path_name(old)))
            return *file;
    EACH (const char *, file, *files)
        if (equal(path_extension(*file), path_extension(old)) && mentions(*file, hot->name) &&
            (!hot->fields.len || mentions(*file, hot->fields.at->name)))
            return *file;
    return NULL;
}

compile_commands baseline_commands(struct arena *arena, const struct baseline *baseline)
{
    compile_commands commands = {0};
    strings files = {0};
    EACH (const struct hot_struct, hot, baseline->structs) {
        bool has_unit = file_exists(hot->unit), has_file = file_exists(hot->file);
        if (!files.len && !(has_unit && has_file))
            files = folder_files(arena, path_current(arena));
        const char *unit =
            has_unit ? path_resolve(arena, NULL, hot->unit) : find_moved(&files, hot, hot->unit);
        if (unit)
            add_command(arena, hot, unit, has_file ? NULL : find_moved(&files, hot, hot->file),
                        &commands);
    }
    return commands;
}
