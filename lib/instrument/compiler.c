#include "instrument/compiler.h"

#include "base/diag.h"
#include "base/file.h"
#include "base/process.h"

#include <unistd.h>

/* Errors in clang that gcc 12 only warns of, and remarks on flags. They come first, so that the
 * user's own -Werror=NAME still counts. */
static const char *const lenient_flags[] = {"-Qunused-arguments",
                                            "-Wno-unknown-warning-option",
                                            "-Wno-ignored-optimization-argument",
                                            "-Wno-error=implicit-function-declaration",
                                            "-Wno-error=implicit-int",
                                            "-Wno-error=int-conversion",
                                            "-Wno-error=incompatible-pointer-types",
                                            "-Wno-error=incompatible-function-pointer-types"};

/* Systems limit the size of a command line, which is why builds use response files. */
enum { LONGEST_COMMAND = 100 * 1000 };

static bool use_response_file(struct compiler *compiler, strings *command)
{
    struct text content = {.arena = compiler->arena};
    for (size_t i = 1; i < command->len; i++) {
        text_puts(&content, "\"");
        for (const char *c = command->at[i]; *c; c++)
            text_printf(&content, "%s%c", strchr("\\\"", *c) ? "\\" : "", *c);
        text_puts(&content, "\"\n");
    }
    if (content.len < LONGEST_COMMAND)
        return true;
    command->at[1] = arena_printf(compiler->arena, "@%s/arguments", compiler->scratch);
    command->len = 2;
    return file_write(command->at[1] + 1, content.bytes, content.len);
}

static int run(struct compiler *compiler, strings command)
{
    const char *log = arena_printf(compiler->arena, "%s/messages", compiler->scratch);
    struct outcome outcome;
    compiler->messages = (struct text){.arena = compiler->arena};
    if (!use_response_file(compiler, &command) ||
        !process_run(&(struct process){.arguments = command, .errors = log}, &outcome))
        return 2;
    file_try_read(compiler->arena, log, &compiler->messages);
    return outcome.status;
}

/* Flags that would leave the object as bitcode, or hide from the probes where the sources are. */
static const char *adapt(struct arena *arena, const char *word)
{
    if (starts_with(word, "-flto") || starts_with(word, "-save-temps") ||
        starts_with(word, "-fdebug-prefix-map="))
        return NULL;
    if (starts_with(word, "-ffile-prefix-map="))
        return arena_printf(arena, "-fmacro-prefix-map%s", strchr(word, '='));
    return word;
}

static strings clang_command(const struct compiler *compiler, const strings *words)
{
    strings command = {0};
    PUSH(compiler->arena, command, CLANG_PATH);
    for (size_t i = 0; i < COUNT(lenient_flags); i++)
        PUSH(compiler->arena, command, lenient_flags[i]);
    EACH (const char *, word, *words) {
        const char *adapted = adapt(compiler->arena, *word);
        if (adapted && !strings_have(&compiler->rejected, *word))
            PUSH(compiler->arena, command, adapted);
    }
    return command;
}

/* The driver quotes a flag whole, or its name and its value apart. */
static bool names_flag(struct arena *arena, const char *message, const char *flag)
{
    const char *equals = strchr(flag, '=');
    if (strstr(message, arena_printf(arena, "'%s'", flag)))
        return true;
    return equals && strstr(message, arena_printf(arena, "'%s'", equals + 1)) &&
           strstr(message, arena_printf(arena, "'%.*s'", (int)(equals + 1 - flag), flag));
}

/* Learning the gcc-only flags from clang's own complaints needs no list to keep up. Returns whether
 * there were new ones. */
static bool reject_flags(struct compiler *compiler, const strings *words)
{
    size_t known = compiler->rejected.len;
    strings lines = strings_split(compiler->arena, text_string(&compiler->messages), '\n');
    EACH (const char *, line, lines) {
        if (!strstr(*line, "error: ") ||
            !(starts_with(*line, "clang") || starts_with(*line, "error")))
            continue;
        const char *message = arena_copy(compiler->arena, *line, strcspn(*line, ";"));
        EACH (const char *, word, *words)
            if (**word == '-' && strchr("fmg-", (*word)[1]) && (*word)[1] &&
                !strings_have(&compiler->rejected, *word) &&
                names_flag(compiler->arena, message, *word))
                PUSH(compiler->arena, compiler->rejected, *word);
    }
    return compiler->rejected.len > known;
}

/* A flag that gcc does not know either is a mistake, or a configure script's question. */
static bool gcc_knows_rejected(const struct compiler *compiler)
{
    struct compiler trial = *compiler;
    strings words = strings_split(compiler->arena, "-fsyntax-only -x c /dev/null", ' ');
    EACH (const char *, flag, compiler->rejected)
        PUSH(compiler->arena, words, *flag);
    return !compiler_has_gcc() || compiler_run_gcc(&trial, &words) == 0;
}

int compiler_run_clang(struct compiler *compiler, const strings *words)
{
    for (;;) {
        size_t known = compiler->rejected.len;
        int status = run(compiler, clang_command(compiler, words));
        if (status == 0 || !reject_flags(compiler, words))
            return status;
        if (!gcc_knows_rejected(compiler)) {
            compiler->rejected.len = known;
            return status;
        }
    }
}

/* By its full path: a `gcc` on PATH may be this wrapper. */
bool compiler_has_gcc(void)
{
    return access(GCC_PATH, X_OK) == 0;
}

int compiler_run_gcc(struct compiler *compiler, const strings *words)
{
    strings command = {0};
    PUSH(compiler->arena, command, GCC_PATH);
    EACH (const char *, word, *words)
        if (!starts_with(*word, "-flto"))
            PUSH(compiler->arena, command, *word);
    return run(compiler, command);
}

void compiler_show(const struct text *messages)
{
    write_all(STDERR_FILENO, text_string(messages), messages->len);
}
