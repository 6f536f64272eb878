/* Memory that is released all at once. Running out of memory ends the program with status 2. */
#ifndef BASE_ARENA_H
#define BASE_ARENA_H

#include <stdarg.h>
#include <stddef.h>

/* Zero-initialise it to start. */
struct arena {
    struct arena_block *blocks;
    char *next, *end;
};

/* Zeroed memory, aligned for any type. */
void *arena_alloc(struct arena *arena, size_t size) __attribute__((returns_nonnull));
void *arena_array(struct arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
#define NEW(arena, type, count) ((type *)arena_array(arena, count, sizeof(type)))

/* Moves an allocation of `old_size` bytes to a larger one; the added bytes are unspecified. */
void *arena_grow(struct arena *arena, void *old, size_t old_size, size_t size)
    __attribute__((returns_nonnull));

/* A copy of the bytes, followed by a NUL. */
char *arena_copy(struct arena *arena, const void *bytes, size_t size)
    __attribute__((returns_nonnull));
char *arena_strdup(struct arena *arena, const char *text) __attribute__((returns_nonnull));
char *arena_printf(struct arena *arena, const char *format, ...)
    __attribute__((format(printf, 2, 3), returns_nonnull));
char *arena_vprintf(struct arena *arena, const char *format, va_list args)
    __attribute__((format(printf, 2, 0), returns_nonnull));

/* Like arena_free, but faster if the arena is about to be filled again. */
void arena_reset(struct arena *arena);
/* Releases everything; the arena can be used again. */
void arena_free(struct arena *arena);

#endif
