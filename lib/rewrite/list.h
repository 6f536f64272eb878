/* One initialiser list, with the text of its items. For the files that edit initialisers. */
#ifndef REWRITE_LIST_H
#define REWRITE_LIST_H

#include "rewrite/editor.h"

struct list {
    struct editor *editor;
    const struct init_list *facts;
    const struct init_item *items;
    uint32_t count;
    uint32_t record; /* a struct whose plan changes the list's meaning, or NONE */

    /* Set by list_locate. An item's span is empty if it shares one macro with the item before. */
    const char *file, *bytes;
    struct span *spans;
    struct span braces;
    bool is_at_use;     /* the items are arguments of the macro that has the braces */
    strings parameters; /* of the macro whose definition has the items */
};

struct list list_of(struct editor *editor, const struct init_list *facts);
/* False if the items cannot be found in the text. */
bool list_locate(struct list *list);

const struct init_step *steps_of(const struct list *list, uint32_t item);
/* How many first steps an item has in common with the one before it. */
uint32_t shared_steps(const struct list *list, uint32_t item);
/* Whether the item, as it is written, still reaches its member under the plans. */
bool item_keeps_place(const struct list *list, uint32_t item);
bool list_has_designators(const struct list *list);
/* Whether it is written as `{0}`. */
bool list_is_zero(const struct list *list);

/* The field of a step, or NULL for an element. */
const struct field *step_field(const struct list *list, struct init_step step);
/* The new order of the step's struct, or NULL if it keeps its order. */
const uint32_t *step_order(const struct list *list, struct init_step step);

static inline bool takes_value(const struct field *field)
{
    return *field->name || !field->is_bitfield;
}

/* These refuse if they cannot do it. Lists that add_designators merges into this one go into
 * `merged`, by the key of their brace. */
void add_designators(struct list *list, const struct map *by_brace, struct map *merged);
void permute_values(struct list *list);

static inline uint64_t brace_key(const char *file, uint32_t offset)
{
    return hash_mix((uintptr_t)file, offset);
}

#endif
