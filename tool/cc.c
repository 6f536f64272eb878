#include "options.h"

#include "instrument/wrapper.h"

extern const struct command cc_command;

static int run(const struct arguments *arguments)
{
    const strings *words = &arguments->rest;
    if (words->len == 1 && one_of(words->at[0], "--help -h")) {
        print_help(&cc_command);
        return STATUS_DONE;
    }
    return wrapper_run(arguments->arena, words);
}

const struct command cc_command = {
    .name = "cc",
    .usage = "ARGS",
    .summary = "Compile like cc, adding the tracing that 'record' needs.",
    .details =
        "It takes the arguments of gcc or clang, and is also installed as cachefit-cc. The\n"
        "programs that it builds run as usual, and are traced only under 'cachefit record'.\n\n"
        "With --scratchpad=SIZE[,block=N][,ways=N][,victims=N] it adds no tracing, and sends "
        "every\n"
        "heap access through a software cache of that size.\n\n"
        "Examples:\n"
        "  make CC='cachefit cc'\n"
        "  cmake -B traced -DCMAKE_C_COMPILER=cachefit-cc\n"
        "  cachefit cc -O2 server.c -o server\n",
    .run = run};
