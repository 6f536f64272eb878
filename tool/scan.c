#include "project.h"

#include "base/file.h"
#include "base/path.h"
#include "scan/commands.h"

static bool commands_for_files(const struct arguments *arguments, compile_commands *commands)
{
    struct arena *arena = arguments->arena;
    if (arguments->rest.len && !arguments->operands.len)
        return fail("flags after '--' need the files that they are for");
    EACH (const char *, file, arguments->operands) {
        struct compile_command command = {.directory = path_current(arena),
                                          .file = path_resolve(arena, NULL, *file)};
        PUSH(arena, command.arguments, "cc");
        EACH (const char *, flag, arguments->rest)
            PUSH(arena, command.arguments, *flag);
        PUSH(arena, command.arguments, *file);
        if (folder_exists(*file))
            return fail("'%s' is a folder; name a build folder with -p", *file);
        if (!file_exists(*file))
            return fail("there is no file '%s'", *file);
        if (!command_is_c(&command))
            return fail("'%s' is not a C file", *file);
        PUSH(arena, *commands, command);
    }
    return true;
}

static void print_summary(const struct project *project)
{
    const struct program *program = &project->program;
    printf("%zu of %zu files scanned", project->scanned, project->unit_count);
    if (!program->units.len) {
        puts("; nothing has changed");
        return;
    }
    size_t structs = 0, sites = 0;
    for (uint32_t i = 0; i < program->records.len; i++)
        structs += program_owns(program, i);
    EACH (const struct site, site, program->sites)
        sites += site->access != ACCESS_NONE;
    printf(": %zu structs, %zu field accesses\n", structs, sites);
}

static int run(const struct arguments *arguments)
{
    compile_commands commands = {0};
    struct project project;
    if (!commands_for_files(arguments, &commands) ||
        !project_update(&project, arguments, &commands))
        return STATUS_FAILED;
    print_summary(&project);
    project_close(&project);
    return project.program.errors.len ? STATUS_FAILED : STATUS_DONE;
}

static const struct option options[] = {OPTION_BUILD_DIR, OPTION_DB, OPTION_JOBS, {0}};

const struct command scan_command = {
    .name = "scan",
    .usage = "[-p BUILD_DIR | FILE... [-- FLAGS]]",
    .summary = "Read the sources' structs and field accesses into the database.",
    .details =
        "Without arguments it reads compile_commands.json here or in build/. Only files that\n"
        "changed are parsed again. The other commands scan by themselves.\n\n"
        "Examples:\n"
        "  cachefit scan -p out\n"
        "  cachefit scan src/*.c -- -Iinclude -DNDEBUG\n",
    .options = options,
    .max_operands = SIZE_MAX,
    .run = run};
