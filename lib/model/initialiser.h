/* Brace-enclosed initialisers, with each value's meaning worked out by C's rules (C11 6.7.9). */
#ifndef MODEL_INITIALISER_H
#define MODEL_INITIALISER_H

#include "model/site.h"

/* One step from an aggregate to a member: a field, or an element if `record` is NONE. */
struct init_step {
    uint32_t record;
    uint32_t index;
};

/* An expression or a nested list, as one item of a list. */
struct init_item {
    uint32_t first_step, step_count; /* from the list's object to what the item initialises */
    /* How many of the steps a designator spells out. The others follow from the fields' order. */
    uint32_t designated_steps;
    struct spelling written; /* its start: in a macro's argument, or else at the macro's use */
    uint32_t first_call, call_count; /* the calls in its value */
    bool is_zero, is_list, has_effects;
    bool has_stores; /* an assignment, an increment or a va_arg */
};

struct init_list {
    struct place place;
    struct spelling brace;
    uint32_t type;
    uint32_t first_item, item_count;
    bool in_macro, is_nested;
    bool is_c89; /* compiled as a language without designators */
};

#endif
