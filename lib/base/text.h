/* Strings: building them up, testing and splitting them. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/vec.h"

#include <string.h>

/* Bytes that may hold NULs. Start with `{.arena = arena}`; a NUL always follows the last byte. */
struct text {
    struct arena *arena;
    char *bytes;
    size_t len, cap;
};

void text_add(struct text *text, const void *bytes, size_t size);
void text_puts(struct text *text, const char *string);
void text_printf(struct text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The bytes so far; never NULL. */
const char *text_string(const struct text *text);

static inline bool equal(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

bool starts_with(const char *string, const char *prefix);
bool ends_with(const char *string, const char *suffix);
/* Whether `word` is one of the blank-separated `words`. */
bool one_of(const char *word, const char *words);

bool strings_have(const strings *list, const char *string);
void strings_sort(strings *list);
const char *strings_join(struct arena *arena, const strings *list, const char *separator);
/* The pieces between separators, without surrounding blanks and without empty ones. */
strings strings_split(struct arena *arena, const char *string, char separator);

/* Splits a command line into words by the quoting rules of the POSIX shell. */
strings shell_split(struct arena *arena, const char *command);
/* The word, quoted if a shell would otherwise change it. */
const char *shell_quote(struct arena *arena, const char *word);

#endif
