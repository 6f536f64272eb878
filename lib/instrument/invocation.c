#include "instrument/invocation.h"

#include "base/diag.h"
#include "base/file.h"
#include "base/path.h"

enum { MAX_RESPONSE_DEPTH = 16 };

static void expand(struct arena *arena, strings *out, const strings *words, unsigned depth)
{
    EACH (const char *, word, *words) {
        struct text content;
        if (**word == '@' && depth < MAX_RESPONSE_DEPTH &&
            file_try_read(arena, *word + 1, &content)) {
            strings inner = shell_split(arena, text_string(&content));
            expand(arena, out, &inner, depth + 1);
        } else {
            PUSH(arena, *out, *word);
        }
    }
}

static bool takes_value(const char *flag)
{
    return one_of(flag, "-o -x -I -D -U -A -B -L -l -T -u -e -z -MF -MT -MQ -MJ -include -imacros "
                        "-isystem -iquote -idirafter -iprefix -iwithprefix -iwithprefixbefore "
                        "-isysroot -imultilib -include-pch -Xlinker -Xassembler -Xpreprocessor "
                        "-Xclang -mllvm -target -rpath -specs -aux-info -dumpbase -dumpdir "
                        "-dumpbase-ext -wrapper --param --sysroot");
}

static bool has_prefix(const char *flag, const char *const *prefixes)
{
    for (; *prefixes; prefixes++)
        if (starts_with(flag, *prefixes))
            return true;
    return false;
}

static enum role role_of_flag(const char *flag)
{
    static const char *const preprocessor[] = {"-I",   "-D",    "-U", "-M", "-i", "-Xpreprocessor",
                                               "-Wp,", "-std=", NULL};
    static const char *const linker[] = {"-l", "-L", "-Wl,", "-Xlinker", NULL};
    if (one_of(flag, "-c -S") || starts_with(flag, "-o") || starts_with(flag, "-x"))
        return ROLE_CONTROL;
    if (has_prefix(flag, preprocessor))
        return ROLE_PREPROCESSOR;
    return has_prefix(flag, linker) ? ROLE_LINKER : ROLE_FLAG;
}

static enum role role_of_input(const char *path, const char *language)
{
    const char *extension = path_extension(path);
    if (language ? equal(language, "c") : equal(extension, ".c"))
        return ROLE_C_SOURCE;
    if (language || (*extension && one_of(extension, ".i .s .S .sx .cc .cp .cpp .cxx .c++ .C")))
        return ROLE_OTHER_SOURCE;
    return ROLE_LINK_INPUT;
}

static void note_goal(struct invocation *invocation, const char *flag)
{
    enum goal goal = GOAL_LINK;
    if (equal(flag, "-c"))
        goal = GOAL_OBJECT;
    else if (equal(flag, "-S"))
        goal = GOAL_ASSEMBLY;
    else if (one_of(flag, "-E -M -MM -fsyntax-only -emit-llvm -### --version --help -dumpversion "
                          "-dumpmachine") ||
             starts_with(flag, "-print-"))
        goal = GOAL_OTHER;
    invocation->goal = MAX(invocation->goal, goal);
}

static void note_flag(struct invocation *invocation, const struct argument *argument)
{
    const char *flag = argument->word;
    bool through_cpp = starts_with(flag, "-Wp,-MD,") || starts_with(flag, "-Wp,-MMD,");
    note_goal(invocation, flag);
    if (starts_with(flag, "-o"))
        invocation->output = argument->value ? argument->value : flag + 2;
    if (one_of(flag, "-g -g0 -g1 -g2 -g3 -gline-tables-only") || starts_with(flag, "-ggdb") ||
        starts_with(flag, "-gdwarf"))
        invocation->has_debug_info = !one_of(flag, "-g0 -ggdb0");
    invocation->is_freestanding |= equal(flag, "-ffreestanding");
    invocation->writes_dependencies |= through_cpp || one_of(flag, "-MD -MMD");
    invocation->names_dependency_file |= through_cpp || starts_with(flag, "-MF");
    invocation->names_dependency_target |= starts_with(flag, "-MT") || starts_with(flag, "-MQ");
}

/* The one flag that is ours, and not the compiler's. */
static bool take_scratchpad(struct invocation *invocation)
{
    static const char flag[] = "--scratchpad";
    size_t kept = 0;
    EACH (const char *, word, invocation->words)
        if (!starts_with(*word, flag))
            invocation->words.at[kept++] = *word;
        else if ((*word)[strlen(flag)] != '=')
            return fail("write --scratchpad=SIZE, with the '='");
        else if (!geometry_parse(invocation->arena, *word + strlen(flag) + 1,
                                 &invocation->scratchpad))
            return false;
    invocation->words.len = kept;
    return true;
}

bool invocation_parse(struct arena *arena, const strings *words, struct invocation *parsed)
{
    struct invocation invocation = {.arena = arena};
    expand(arena, &invocation.words, words, 0);
    if (!take_scratchpad(&invocation))
        return false;
    const char *language = NULL;
    for (size_t i = 0; i < invocation.words.len; i++) {
        struct argument argument = {.word = invocation.words.at[i]};
        if (argument.word[0] != '-' || !argument.word[1]) {
            argument.role = role_of_input(argument.word, language);
            argument.value = language;
            invocation.source_count += is_source(&argument);
            invocation.reads_stdin |= one_of(argument.word, "- /dev/stdin");
        } else {
            argument.role = role_of_flag(argument.word);
            if (takes_value(argument.word) && i + 1 < invocation.words.len)
                argument.value = invocation.words.at[++i];
            else if (takes_value(argument.word))
                invocation.goal = GOAL_OTHER; /* the compiler will say what is missing */
            note_flag(&invocation, &argument);
        }
        if (starts_with(argument.word, "-x")) {
            language = argument.value ? argument.value : argument.word + 2;
            language = equal(language, "none") ? NULL : language;
        }
        PUSH(arena, invocation.arguments, argument);
    }
    *parsed = invocation;
    return true;
}

void argument_add(struct arena *arena, strings *words, const struct argument *argument)
{
    if (is_source(argument) && argument->value) {
        PUSH(arena, *words, "-x");
        PUSH(arena, *words, argument->value);
    }
    PUSH(arena, *words, argument->word);
    if (!is_source(argument) && argument->value)
        PUSH(arena, *words, argument->value);
}

static const char *with_extension(struct arena *arena, const char *path, const char *extension)
{
    int stem = (int)(strlen(path) - strlen(path_extension(path)));
    return arena_printf(arena, "%.*s%s", stem, path, extension);
}

const char *invocation_output(const struct invocation *invocation, const struct argument *source)
{
    if (invocation->output)
        return invocation->output;
    return with_extension(invocation->arena, path_name(source->word),
                          invocation->goal == GOAL_ASSEMBLY ? ".s" : ".o");
}

strings invocation_dependency_flags(const struct invocation *invocation,
                                    const struct argument *source)
{
    struct arena *arena = invocation->arena;
    const char *output = invocation_output(invocation, source);
    strings flags = {0};
    if (invocation->writes_dependencies && !invocation->names_dependency_file) {
        PUSH(arena, flags, "-MF");
        PUSH(arena, flags, with_extension(arena, output, ".d"));
    }
    if (invocation->writes_dependencies && !invocation->names_dependency_target) {
        PUSH(arena, flags, "-MQ");
        PUSH(arena, flags, output);
    }
    return flags;
}

struct compile_command invocation_command(const struct invocation *invocation,
                                          const struct argument *source)
{
    struct arena *arena = invocation->arena;
    struct compile_command command = {.directory = path_current(arena),
                                      .file = path_resolve(arena, NULL, source->word)};
    PUSH(arena, command.arguments, "cc");
    EACH (const struct argument, argument, invocation->arguments)
        if (argument->role == ROLE_FLAG || argument->role == ROLE_PREPROCESSOR)
            argument_add(arena, &command.arguments, argument);
    PUSH(arena, command.arguments, "-c");
    argument_add(arena, &command.arguments, source);
    return command;
}
