#include "scan/commands.h"

#include "base/path.h"

/* These take a value, joined to them or as the next word. */
static const char *const valued_flags[] = {"-D",        "-U",         "-I",       "-isystem",
                                           "-iquote",   "-idirafter", "-include", "-imacros",
                                           "-isysroot", "--sysroot",  "-target",  "--target"};

static const char plain_flags[] =
    "-ansi -nostdinc -pthread -undef -trigraphs -fPIC -fpic -fPIE -fpie -ffreestanding "
    "-fshort-enums -fno-short-enums -fshort-wchar -fsigned-char -funsigned-char -fms-extensions "
    "-fgnu89-inline -fno-builtin -fno-asm -ffast-math -fblocks -fdollars-in-identifiers";

static const char *const flag_prefixes[] = {"-std=", "--std=", "-O", "-m", "-fpack-struct"};

/* Their values must not be taken for flags. */
static const char skipped_with_value[] =
    "-o -MF -MT -MQ -Xlinker -Xassembler -Xclang -mllvm -include-pch";

static const char *compiler_of(const struct compile_command *command)
{
    EACH (const char *, word, command->arguments)
        if (!one_of(path_name(*word), "ccache sccache distcc icecc env") && !strchr(*word, '='))
            return path_name(*word);
    return "";
}

static const char *language_of(const struct compile_command *command)
{
    const strings *words = &command->arguments;
    for (size_t i = 0; i < words->len; i++)
        if (starts_with(words->at[i], "-x"))
            return words->at[i][2] || i + 1 == words->len ? words->at[i] + 2 : words->at[i + 1];
    return NULL;
}

bool command_is_c(const struct compile_command *command)
{
    const char *language = language_of(command);
    if (language && !equal(language, "none"))
        return one_of(language, "c c-header cpp-output");
    return one_of(path_extension(command->file), ".c .h .i") && !strstr(compiler_of(command), "++");
}

bool command_is_c89(const struct compile_command *command)
{
    const char *standard = "";
    bool pedantic = false;
    EACH (const char *, word, command->arguments) {
        if (starts_with(*word, "-std=") || equal(*word, "-ansi"))
            standard = *word;
        pedantic |= one_of(*word, "-pedantic -Wpedantic -pedantic-errors");
    }
    return one_of(standard, "-ansi -std=c89 -std=c90 -std=iso9899:1990 -std=iso9899:199409") ||
           (pedantic && one_of(standard, "-std=gnu89 -std=gnu90"));
}

const char *command_unsupported_flag(const struct compile_command *command)
{
    EACH (const char *, word, command->arguments)
        if (equal(*word, "-fplan9-extensions") || starts_with(*word, "-fsso-struct"))
            return *word;
    return NULL;
}

/* Returns how many of the words it used. */
static size_t keep_flag(struct arena *arena, const char *const *words, size_t left, strings *flags)
{
    const char *word = words[0];
    if (one_of(word, skipped_with_value))
        return 2;
    if (starts_with(word, "-Wp,")) {
        strings inner = strings_split(arena, word + strlen("-Wp,"), ',');
        for (size_t i = 0; i < inner.len;)
            i += keep_flag(arena, inner.at + i, inner.len - i, flags);
        return 1;
    }
    for (size_t i = 0; i < COUNT(valued_flags); i++) {
        size_t used = equal(word, valued_flags[i]) ? 2 : starts_with(word, valued_flags[i]);
        for (size_t k = 0; used <= left && k < used; k++)
            PUSH(arena, *flags, words[k]);
        if (used)
            return used;
    }
    bool keep = one_of(word, plain_flags);
    for (size_t i = 0; i < COUNT(flag_prefixes); i++)
        keep |= starts_with(word, flag_prefixes[i]);
    if (keep)
        PUSH(arena, *flags, word);
    return 1;
}

/* A cross compiler is named after its target, as in aarch64-linux-gnu-gcc. */
static const char *target_of(struct arena *arena, const char *compiler)
{
    const char *end = strstr(compiler, "-gcc");
    end = end ? end : strstr(compiler, "-clang");
    if (!end || !memchr(compiler, '-', (size_t)(end - compiler)))
        return NULL;
    return arena_printf(arena, "--target=%.*s", (int)(end - compiler), compiler);
}

strings command_parse_flags(struct arena *arena, const struct compile_command *command)
{
    strings flags = {0};
    const char *target = target_of(arena, compiler_of(command));
    if (target)
        PUSH(arena, flags, target);
    for (size_t i = 1; i < command->arguments.len;)
        i += keep_flag(arena, command->arguments.at + i, command->arguments.len - i, &flags);
    return flags;
}
