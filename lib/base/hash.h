/* Hashes and seeded random numbers. Stored data holds these hashes, so they must never change. */
#ifndef BASE_HASH_H
#define BASE_HASH_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

static inline uint64_t hash_mix(uint64_t hash, uint64_t value)
{
    /* Both may be small numbers, so one is spread out before they meet. */
    hash = (hash + 0x632be59bd9b4e019U) * 0x9e3779b97f4a7c15U;
    hash = ((hash ^ (hash >> 31)) + value) * 0xbf58476d1ce4e5b9U;
    hash = (hash ^ (hash >> 32)) * 0xd6e8feb86659fd93U;
    return hash ^ (hash >> 29);
}

static inline uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size)
{
    const char *at = bytes;
    uint64_t word = 0;
    hash ^= size;
    for (; size >= sizeof word; size -= sizeof word, at += sizeof word) {
        memcpy(&word, at, sizeof word);
        hash = hash_mix(hash, word);
    }
    for (word = 0; size; size--)
        word = word << 8 | (unsigned char)at[size - 1];
    return hash_mix(hash, word);
}

static inline uint64_t hash_string(uint64_t hash, const char *string)
{
    return hash_bytes(hash, string, strlen(string));
}

/* A number below `bound`, from the sequence that the first value of `*state` selects. */
static inline uint64_t random_below(uint64_t *state, uint64_t bound)
{
    *state += 0x9e3779b97f4a7c15U;
    return hash_mix(*state, 0) % bound;
}

#endif
