/* The command line: what a command accepts, and what it was given. */
#ifndef TOOL_OPTIONS_H
#define TOOL_OPTIONS_H

#include "base/text.h"

enum status { STATUS_DONE = 0, STATUS_REGRESSION = 1, STATUS_FAILED = 2, STATUS_REFUSED = 3 };

struct option {
    const char *name;  /* with its dashes */
    const char *value; /* what to call its value in the help; NULL if it takes none */
    const char *help;
};

#define DEFAULT_DATABASE "cachefit.db"
#define OPTION_DB {"--db", "FILE", "the database (default: " DEFAULT_DATABASE ")"}
#define OPTION_BUILD_DIR {"-p", "BUILD_DIR", "the folder that holds compile_commands.json"}
#define OPTION_JOBS {"-j", "N", "files to scan at once (default: one per processor)"}

struct given_option {
    const char *name, *value;
};

struct arguments {
    struct arena *arena; /* lives until the command ends */
    VEC(struct given_option) options;
    strings operands;
    strings rest; /* what follows `--` */
};

struct command {
    const char *name;
    const char *usage;            /* what follows the name */
    const char *summary;          /* one line */
    const char *details;          /* the end of --help, with examples */
    const struct option *options; /* up to one with no name; NULL puts every word in `rest` */
    size_t max_operands;
    int (*run)(const struct arguments *arguments); /* returns the exit status */
};

/* Reports words that the command does not take. `--help` is always accepted. */
bool arguments_parse(const struct command *command, int count, char **words,
                     struct arguments *arguments);

/* The option's last value ("" if it takes none), or NULL if it was not given. */
const char *option_value(const struct arguments *arguments, const char *name);
strings option_values(const struct arguments *arguments, const char *name);
/* Leaves `*number` as it is if the option was not given. */
bool option_number(const struct arguments *arguments, const char *name, uint64_t least,
                   uint64_t most, uint64_t *number);

/* Writes a command's result to the file of -o, or else to stdout. */
bool write_result(const struct arguments *arguments, const struct text *result);

void print_help(const struct command *command);

#endif
