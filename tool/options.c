#include "options.h"

#include "base/diag.h"
#include "base/file.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

/* A value may be joined to its option: `--db=x`, `-j4`. */
static const struct option *find_option(const struct command *command, const char *word,
                                        const char **joined)
{
    for (const struct option *option = command->options; option->name; option++) {
        if (!starts_with(word, option->name))
            continue;
        const char *after = word + strlen(option->name);
        bool is_short = option->name[1] != '-';
        *joined = *after ? after + !is_short : NULL;
        if (!*after || (option->value && (is_short || *after == '=')))
            return option;
    }
    return NULL;
}

static bool parse_option(const struct command *command, char **words, int count, int *i,
                         struct arguments *arguments)
{
    const char *word = words[*i], *value = NULL;
    if (equal(word, "--help") || equal(word, "-h")) {
        PUSH(arguments->arena, arguments->options, (struct given_option){"--help", ""});
        return true;
    }
    const struct option *option = find_option(command, word, &value);
    if (!option)
        return fail("unknown option '%s'; see 'cachefit %s --help'", word, command->name);
    if (option->value && !value && *i + 1 == count)
        return fail("%s needs a value: %s %s", option->name, option->name, option->value);
    if (!value)
        value = option->value ? words[++*i] : "";
    PUSH(arguments->arena, arguments->options, (struct given_option){option->name, value});
    return true;
}

bool arguments_parse(const struct command *command, int count, char **words,
                     struct arguments *arguments)
{
    bool in_rest = !command->options;
    for (int i = 0; i < count; i++) {
        if (in_rest)
            PUSH(arguments->arena, arguments->rest, words[i]);
        else if (equal(words[i], "--"))
            in_rest = true;
        else if (words[i][0] != '-' || !words[i][1])
            PUSH(arguments->arena, arguments->operands, words[i]);
        else if (!parse_option(command, words, count, &i, arguments))
            return false;
    }
    return arguments->operands.len <= command->max_operands ||
           fail("unexpected '%s'; the usage is: cachefit %s %s",
                arguments->operands.at[command->max_operands], command->name, command->usage);
}

strings option_values(const struct arguments *arguments, const char *name)
{
    strings values = {0};
    EACH (const struct given_option, option, arguments->options)
        if (equal(option->name, name))
            PUSH(arguments->arena, values, option->value);
    return values;
}

const char *option_value(const struct arguments *arguments, const char *name)
{
    strings values = option_values(arguments, name);
    return values.len ? LAST(values) : NULL;
}

bool option_number(const struct arguments *arguments, const char *name, uint64_t least,
                   uint64_t most, uint64_t *number)
{
    const char *value = option_value(arguments, name);
    if (!value)
        return true;
    char *end;
    errno = 0;
    *number = strtoull(value, &end, 10);
    return (isdigit((unsigned char)*value) && !*end && !errno && *number >= least &&
            *number <= most) ||
           fail("%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'", name, least,
                most, value);
}

bool write_result(const struct arguments *arguments, const struct text *result)
{
    const char *file = option_value(arguments, "-o");
    if (file && !equal(file, "-"))
        return file_write(file, text_string(result), result->len);
    return write_all(STDOUT_FILENO, text_string(result), result->len) ||
           fail("cannot write the result: %s", strerror(errno));
}

void print_help(const struct command *command)
{
    printf("usage: cachefit %s %s\n\n%s\n\n", command->name, command->usage, command->summary);
    for (const struct option *option = command->options; option && option->name; option++) {
        char label[64];
        snprintf(label, sizeof label, "%s %s", option->name, option->value ? option->value : "");
        printf("  %-20s %s\n", label, option->help);
    }
    printf("%s%s", command->options ? "\n" : "", command->details);
}
