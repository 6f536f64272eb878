/* What the source does with structs as whole values, and with the objects that it has just made. */
#ifndef MODEL_VALUE_H
#define MODEL_VALUE_H

#include "model/flow.h"

enum transfer_kind {
    TRANSFER_ASSIGN, /* `to = from` */
    TRANSFER_CLONE,  /* `from` initialises a variable or a parameter */
    TRANSFER_OTHER   /* it is returned, exchanged atomically, or part of a larger value */
};

/* A copy of a struct's value. The operands are given by where they start in the file proper. */
struct transfer {
    struct place place;
    struct spelling to, from;
    enum transfer_kind kind;
    uint32_t type;
};

/* From the best kind of hint to the worst. */
enum neighbour_kind {
    NEIGHBOUR_OWNER,  /* `hint->field = object` */
    NEIGHBOUR_TARGET, /* `object->field = hint` */
    NEIGHBOUR_SLOT,   /* `*hint = object` */
    NEIGHBOUR_PASSED  /* it is passed to a function, which may link it */
};

/* A call yields an object, which is then linked with another of its type.
 *
 * Linking in another function takes two facts, which lib/safety puts together. That function's has
 * no `callee`, and `$N` in its hint for each parameter. The caller's is NEIGHBOUR_PASSED, and its
 * hint has a line for each argument, which is empty if that is not at hand. */
struct neighbour {
    struct place place;    /* of the call */
    struct spelling value; /* where the call starts in the file proper, with any cast */
    const char *hint;      /* an expression that is safe to evaluate just before the call */
    uint64_t callee;
    uint64_t linker;   /* the function that does the linking, or 0 */
    uint32_t argument; /* by which it gets the object */
    enum neighbour_kind kind;
    bool is_direct;       /* the call's own assignment makes the link */
    uint32_t type, field; /* the field is NONE for a slot */
};

#endif
