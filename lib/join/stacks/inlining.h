/* The calls that a compiler has inlined into a binary. */
#ifndef JOIN_STACKS_INLINING_H
#define JOIN_STACKS_INLINING_H

#include "join/binary.h"

/* Code that comes from a place, or from a call there. */
struct stretch_of_code {
    uint64_t start, end;
    struct place place;
};

typedef VEC(struct stretch_of_code) stretches_of_code;

/* An inlined call comes before those that were inlined into it. */
stretches_of_code inlined_calls(struct arena *arena, struct binary *binary);

#endif
