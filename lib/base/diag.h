/* Every message for the user goes through here, to stderr. A function that returns false has
 * already said why, so its callers only pass the failure on. */
#ifndef BASE_DIAG_H
#define BASE_DIAG_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* A position in a source file. `file` is absolute, or NULL for no place; counts start at 1. */
struct place {
    const char *file;
    uint32_t line, column;
};

enum severity { SEVERITY_NOTE, SEVERITY_WARNING, SEVERITY_ERROR };

/* Prints `file:line:col: severity: message`, with the file relative to the current folder. */
void diagnose(enum severity severity, struct place place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#define note(...) diagnose(SEVERITY_NOTE, (struct place){0}, __VA_ARGS__)
#define warn(...) diagnose(SEVERITY_WARNING, (struct place){0}, __VA_ARGS__)

static inline bool failure(void)
{
    return false;
}

/* These report an error and yield false, for `return fail(...)`. */
#define fail_at(place, ...) (diagnose(SEVERITY_ERROR, place, __VA_ARGS__), failure())
#define fail(...) fail_at((struct place){0}, __VA_ARGS__)

/* Replaces the status line, if stderr is a terminal. */
void progress(const char *format, ...) __attribute__((format(printf, 1, 2)));
void progress_done(void);

/* Whether the stream is a terminal, and NO_COLOR is not set. */
bool wants_colour(FILE *stream);

#endif
