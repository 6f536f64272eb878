#include "base/text.h"

#include <ctype.h>

void text_add(struct text *text, const void *bytes, size_t size)
{
    text->bytes = vec_reserve(text->arena, text->bytes, &text->cap, text->len + size + 1, 1);
    if (size)
        memcpy(text->bytes + text->len, bytes, size);
    text->len += size;
    text->bytes[text->len] = '\0';
}

void text_puts(struct text *text, const char *string)
{
    text_add(text, string, strlen(string));
}

void text_printf(struct text *text, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    text_puts(text, arena_vprintf(text->arena, format, args));
    va_end(args);
}

const char *text_string(const struct text *text)
{
    return text->bytes ? text->bytes : "";
}

bool starts_with(const char *string, const char *prefix)
{
    return strncmp(string, prefix, strlen(prefix)) == 0;
}

bool ends_with(const char *string, const char *suffix)
{
    size_t length = strlen(string), wanted = strlen(suffix);
    return length >= wanted && equal(string + length - wanted, suffix);
}

bool one_of(const char *word, const char *words)
{
    size_t length = strlen(word);
    if (!length)
        return false;
    for (const char *at = strstr(words, word); at; at = strstr(at + 1, word))
        if ((at == words || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
            return true;
    return false;
}

bool strings_have(const strings *list, const char *string)
{
    EACH (const char *, item, *list)
        if (equal(*item, string))
            return true;
    return false;
}

static int compare_strings(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

void strings_sort(strings *list)
{
    SORT(*list, compare_strings);
}

const char *strings_join(struct arena *arena, const strings *list, const char *separator)
{
    struct text joined = {.arena = arena};
    for (size_t i = 0; i < list->len; i++) {
        text_puts(&joined, i ? separator : "");
        text_puts(&joined, list->at[i]);
    }
    return text_string(&joined);
}

strings strings_split(struct arena *arena, const char *string, char separator)
{
    strings pieces = {0};
    while (*string) {
        const char *stop = strchrnul(string, separator), *end = stop;
        while (string < end && isspace((unsigned char)*string))
            string++;
        while (end > string && isspace((unsigned char)end[-1]))
            end--;
        if (end > string)
            PUSH(arena, pieces, arena_copy(arena, string, (size_t)(end - string)));
        string = *stop ? stop + 1 : stop;
    }
    return pieces;
}

static const char *read_word(const char *at, struct text *word)
{
    char quote = 0;
    for (; *at && (quote || !isspace((unsigned char)*at)); at++) {
        bool escapes =
            *at == '\\' && at[1] && (!quote || (quote == '"' && strchr("\"\\$`", at[1])));
        if (escapes)
            text_add(word, ++at, 1);
        else if (*at == quote)
            quote = 0;
        else if (!quote && (*at == '"' || *at == '\''))
            quote = *at;
        else
            text_add(word, at, 1);
    }
    return at;
}

strings shell_split(struct arena *arena, const char *command)
{
    strings words = {0};
    for (;;) {
        while (isspace((unsigned char)*command))
            command++;
        if (!*command)
            return words;
        struct text word = {.arena = arena};
        command = read_word(command, &word);
        PUSH(arena, words, text_string(&word));
    }
}

const char *shell_quote(struct arena *arena, const char *word)
{
    const char *plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=/.,:@";
    if (*word && !word[strspn(word, plain)])
        return word;
    struct text quoted = {.arena = arena};
    text_puts(&quoted, "'");
    for (; *word; word++)
        if (*word == '\'')
            text_puts(&quoted, "'\\''");
        else
            text_add(&quoted, word, 1);
    text_puts(&quoted, "'");
    return quoted.bytes;
}
