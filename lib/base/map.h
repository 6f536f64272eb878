/* A hash table from 64-bit keys to indexes. For other keys, use their hash from base/hash.h. */
#ifndef BASE_MAP_H
#define BASE_MAP_H

#include "base/hash.h"
#include "base/vec.h"

/* Zero-initialise it to start. */
struct map {
    struct map_slot *slots;
    size_t len, cap;
};

/* The value of the key, or NONE. */
uint32_t map_get(const struct map *map, uint64_t key);
/* Where the key's value is kept, until the next insertion. A new key starts with NONE. */
uint32_t *map_slot(struct arena *arena, struct map *map, uint64_t key);
/* Uses the map as a set: true if the key was not there before. */
bool map_add(struct arena *arena, struct map *map, uint64_t key);

static inline bool map_has(const struct map *map, uint64_t key)
{
    return map_get(map, key) != NONE;
}

/* Keeps one copy of each string, so that equal strings have equal addresses. */
struct interner {
    struct map ids;
    strings list;
};

uint32_t intern_id(struct arena *arena, struct interner *interner, const char *string);
const char *intern(struct arena *arena, struct interner *interner, const char *string);

#endif
