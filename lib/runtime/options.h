/* Options of a runtime, as words with commas between them in an environment variable. */
#ifndef RUNTIME_OPTIONS_H
#define RUNTIME_OPTIONS_H

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static inline const char *next_word(const char *list)
{
    list += strcspn(list, ",");
    return list + strspn(list, ",");
}

static inline bool lists_word(const char *list, const char *word, size_t length)
{
    for (; list && *list; list = next_word(list))
        if (strcspn(list, ",") == length && strncmp(list, word, length) == 0)
            return true;
    return false;
}

static inline bool has_unknown_option(const char *variable, const char *known)
{
    for (const char *list = getenv(variable); list && *list; list = next_word(list))
        if (!lists_word(known, list, strcspn(list, ",")))
            return true;
    return false;
}

#endif
