/* Where a struct's objects are made, copied and freed: what a split, a pool or a hint must edit.
 * It is complete only for the changes that the struct's verdict allows. */
#ifndef MODEL_LIFE_H
#define MODEL_LIFE_H

#include "model/program.h"

enum handling_kind { HANDLE_NEW, HANDLE_RESIZE, HANDLE_FILL, HANDLE_COPY, HANDLE_SORT };

/* A call that deals with whole objects. */
struct handling {
    enum handling_kind kind;
    const struct call *call;
    /* For an allocation, which arguments are what. Only `size` is never NONE. */
    uint32_t size, count, old;
    bool is_single; /* it always asks for one object */
    bool is_plain;  /* it does no more than malloc would, so a pool can stand in */
    bool is_bare;   /* the same, but it may resize as realloc would */
    bool zeroes;
    bool is_rounded; /* the size is one object's, rounded up to the alignment */
};

/* A token, and the use of the outermost macro that it comes from. */
struct mention {
    struct spelling spelling;
    struct place place;
};

/* A field's name in text that was not compiled. */
struct hidden_access {
    struct spelling spelling;
    uint32_t field;
};

struct field_of {
    uint32_t record, field;
};

struct life {
    VEC(struct handling) handlings;
    VEC(struct mention) releases; /* each `free` that an object can reach */
    VEC(const struct neighbour *) neighbours;
    VEC(struct hidden_access) hidden_accesses;
    /* If it has links: the fields that may point at or into an object, but not as its type. */
    VEC(struct field_of) hidden_links;
    bool has_followers; /* the address just after an object is taken for other data */

    uint64_t alignment; /* that the program counts on for heap objects, or 0 */
};

#endif
