/* The shape of a scratchpad's software cache. */
#ifndef MODEL_GEOMETRY_H
#define MODEL_GEOMETRY_H

#include "base/text.h"

enum { LEAST_BLOCK = 16, MOST_BLOCK = 4096, MOST_WAYS = 8, MOST_VICTIMS = 64 };

/* All but the last are powers of two. */
struct geometry {
    uint32_t size, block, ways, victims;
};

/* What a geometry would do, for each access to the heap. */
struct geometry_score {
    struct geometry geometry;
    double fetches, stores;
    double cycles; /* for translation and transfers */
};

typedef VEC(struct geometry_score) geometry_scores;

/* Reads "64K" or "64K,block=128,ways=4,victims=8". */
bool geometry_parse(struct arena *arena, const char *words, struct geometry *geometry);
const char *geometry_words(struct arena *arena, struct geometry geometry);

#endif
