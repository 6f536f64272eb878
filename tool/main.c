#include "options.h"

#include "base/diag.h"
#include "base/path.h"

extern const struct command tune_command;
extern const struct command scan_command;
extern const struct command cc_command;
extern const struct command record_command;
extern const struct command import_command;
extern const struct command merge_command;
extern const struct command advise_command;
extern const struct command rewrite_command;
extern const struct command check_command;

static const struct command *const commands[] = {
    &tune_command,  &scan_command,   &cc_command,      &record_command, &import_command,
    &merge_command, &advise_command, &rewrite_command, &check_command,
};

static void print_overview(FILE *out)
{
    fputs("usage: cachefit COMMAND [OPTIONS]\n\n"
          "Finds the C structs that waste a program's cache, and writes a patch for them.\n\n",
          out);
    for (size_t i = 0; i < COUNT(commands); i++)
        fprintf(out, "  %-8s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nThe whole job in one command:\n"
          "  cachefit tune --build 'make' --run './server bench.conf' -o faster.patch\n\n"
          "'cachefit COMMAND --help' has each command's options and examples.\n",
          out);
}

static int run_command(const struct command *command, int count, char **words)
{
    struct arena arena = {0};
    struct arguments arguments = {.arena = &arena};
    int status = STATUS_DONE;
    if (!arguments_parse(command, count, words, &arguments))
        status = STATUS_FAILED;
    else if (option_value(&arguments, "--help"))
        print_help(command);
    else
        status = command->run(&arguments);
    arena_free(&arena);
    return status;
}

static int run_named(const char *name, int count, char **words)
{
    for (size_t i = 0; i < COUNT(commands); i++)
        if (equal(commands[i]->name, name))
            return run_command(commands[i], count, words);
    fail("unknown command '%s'; see 'cachefit --help'", name);
    return STATUS_FAILED;
}

int main(int argc, char **argv)
{
    if (argc > 0 && equal(path_name(argv[0]), "cachefit-cc"))
        return run_named("cc", argc - 1, argv + 1);
    if (argc < 2) {
        print_overview(stderr);
        return STATUS_FAILED;
    }
    if (equal(argv[1], "--version"))
        puts("cachefit " CACHEFIT_VERSION);
    else if (one_of(argv[1], "--help -h help"))
        print_overview(stdout);
    else
        return run_named(argv[1], argc - 2, argv + 2);
    return STATUS_DONE;
}
