/* Growable arrays. A vector must always grow in the same arena, and growing moves its items. */
#ifndef BASE_VEC_H
#define BASE_VEC_H

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#define VEC(type)                                                                                  \
    struct {                                                                                       \
        type *at;                                                                                  \
        size_t len, cap;                                                                           \
    }

typedef VEC(const char *) strings;
typedef VEC(uint32_t) indexes;

/* The index of nothing. */
#define NONE UINT32_MAX

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* Appends an item, which must not be computed by growing the same vector. */
#define PUSH(arena, vec, ...)                                                                      \
    ((vec).at = vec_reserve(arena, (vec).at, &(vec).cap, (vec).len + 1, sizeof *(vec).at),         \
     (vec).at[(vec).len] = (__VA_ARGS__), (void)(vec).len++)

#define LAST(vec) ((vec).at[(vec).len - 1])

/* Points `item` at each item in turn. */
#define EACH(type, item, vec)                                                                      \
    for (type *item = (vec).at; item && item < (vec).at + (vec).len; item++)

#define SORT(vec, compare)                                                                         \
    ((vec).len > 1 ? qsort((vec).at, (vec).len, sizeof *(vec).at, compare) : (void)0)

/* -1, 0 or 1, for comparison functions. */
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

__attribute__((returns_nonnull)) static inline void *
vec_reserve(struct arena *arena, void *items, size_t *cap, size_t wanted, size_t item_size)
{
    if (items && wanted <= *cap)
        return items;
    size_t old = *cap;
    *cap = MAX(wanted, old ? 2 * old : 4);
    return arena_grow(arena, items, items ? old * item_size : 0, *cap * item_size);
}

#endif
