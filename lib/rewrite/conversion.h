/* One struct on its way to a split, a pool, hints or groups. For the files that carry those out.
 *
 * The patch describes each type to the allocator's header, just after its definition, and defines
 * there a macro for each function that handles it. The calls then only change their names. */
#ifndef REWRITE_CONVERSION_H
#define REWRITE_CONVERSION_H

#include "model/verdict.h"
#include "rewrite/mentions.h"
#include "rewrite/syntax.h"

struct helper {
    const char *name, *definition;
};

/* The struct itself or, for a split, one that holds it. */
struct carrier {
    uint32_t record;
    const char *descriptor; /* NULL until something needs it */
    VEC(struct helper) helpers;
    bool is_sorted;
};

struct conversion {
    struct editor *editor;
    const struct plan *plan;
    const struct verdict *verdicts;
    const struct record *record;
    bool is_pooled;
    const char *link, *cold_tag; /* the pointer to the cold part, and its struct; for a split */
    const char **group_tags;   /* by number, for groups: its struct, and the macro that finds it */
    struct carrier **carriers; /* by record; NULL for the others */
    VEC(struct spelling) late_places; /* where `late_texts` go, after any descriptions there */
    strings late_texts;
    wishes *wishes;
    VEC(struct spelling) needs_header;
};

typedef VEC(struct conversion) conversions;

/* conversion.c */
conversions start_conversions(struct editor *editor, const plans *plans,
                              const struct verdict *verdicts);
/* Everything but the definitions. */
void edit_uses(struct editor *editor, conversions *all);

/* Whether the fields are spread over several structs. */
static inline bool is_parted(const struct plan *plan)
{
    return plan->is_cold || plan->group;
}

/* carriers.c */
void find_carriers(struct conversion *c);
/* The carrier that the type is or is an array of, or NULL. */
struct carrier *carrier_of(const struct conversion *c, uint32_t type);
/* How many objects of the struct lie in one of the type. */
uint64_t count_objects(const struct conversion *c, uint32_t type);
const char *descriptor_of(struct conversion *c, struct carrier *carrier);
/* Defines the macro `STRUCT_suffix`, once, and returns its name. The definition starts with "(". */
const char *helper_for(struct conversion *c, struct carrier *carrier, const char *suffix,
                       const char *definition);
void define_helper(const struct helper *helper, struct text *out);
/* The lines that describe the carrier, or "". */
const char *describe_carrier(struct conversion *c, const struct carrier *carrier);

/* calls.c */
void edit_calls(struct conversion *c);
void edit_hints(struct conversion *c);

/* objects.c */
void edit_transfers(struct conversion *c);
void edit_objects(struct conversion *c);

/* cold_list.c: moves an initialiser's cold values into a part of their own. That is a compound
 * literal, or else a static variable declared before `variable`. */
void split_list(struct conversion *c, const struct init_list *facts,
                const struct variable *variable);
const char *static_cold_part(struct conversion *c, const struct variable *variable,
                             const char *values);

/* groups.c */
void name_groups(struct conversion *c);
void edit_group_accesses(struct conversion *c);
/* Edits the struct's definition, and returns those of its other groups. */
const char *define_groups(struct conversion *c);
void describe_groups(struct conversion *c, const char *type, struct text *out);

/* companion.c */
void edit_companions(struct conversion *c);

/* header.c */
void add_header(struct editor *editor, const conversions *all);

#endif
