/* The copying engine. An order decides which node to copy next, and the engine does the rest.
 *
 * A node that has been copied needs two words: where its copy is, and the next node in a queue. The
 * engine keeps them in one of two ways.
 *
 * - In a log. The original's first word then holds the number of its entry, which keeps the word's
 *   old value. A word that merely looks like such a number is found out, since the entry names
 *   another node. All of it can be undone, so memory may be taken as it is needed.
 * - In the original itself, which is lost by that (Roy, section 7.2). This takes no memory, and is
 *   for when the room for all copies has been set aside, so that nothing can fail. */
#ifndef PLACEMENT_COPIER_H
#define PLACEMENT_COPIER_H

#include "space.h"

#include <cachefit/placement.h>
#include <string.h>

#pragma GCC visibility push(hidden)

enum { MAX_LEVELS = 8 };

/* A cf_node and a cf_layout, checked and with their defaults. */
struct recipe {
    struct cf_node node;
    struct cf_layout layout;
    size_t blocks[MAX_LEVELS];
};

struct roots {
    char *first;
    size_t count;
};

struct entry {
    char *original, *copy;
    size_t first_word, next;
};

/* Stands for a node that has been copied: 1 more than its entry's number, or else its address. */
typedef uintptr_t copied;

struct copier {
    const struct recipe *recipe;
    const struct roots *roots;
    size_t root_count;

    /* A node from `nursery` goes to `young`, and any other to `old`. */
    const struct space *nursery;
    struct space young, old;
    /* Unless `takes_all`, only the nodes in these are copied. */
    const struct space *from;
    size_t from_count;
    bool takes_all;

    bool is_bare; /* it has no log */
    /* A link in a copy gets a number, not an address: `nil` plus what stands for its node. */
    bool numbers_links;
    size_t prefix;   /* unless 0, only this much of a node is copied */
    bool has_failed; /* it then copies no more, so that each order soon ends */
    struct entry *log;
    size_t logged, log_room;
};

/* recipe.c */
int cf_recipe_read_(struct recipe *recipe, const struct cf_node *node,
                    const struct cf_layout *layout);

/* copier.c */
/* The node's entry, or NULL if it has not been copied. */
struct entry *cf_entry_of_(const struct copier *c, const void *node);
/* Whether the pointer is to a node that is still to be copied. */
bool cf_is_waiting_(const struct copier *c, const void *node);
/* Copies the node if it is waiting; otherwise returns 0. */
copied cf_copy_node_(struct copier *c, void *node);
/* The same for what a link in a copy points at; the link then points at the copy. */
copied cf_follow_link_(struct copier *c, char *link);
/* Points the roots at the copies. */
void cf_update_roots_(const struct copier *c);
/* Gives the originals their first words back. */
void cf_restore_(const struct copier *c);
/* Frees the log and the copies. */
void cf_discard_(struct copier *c);
/* Makes room for one more item in an array from malloc, or else marks the copier as failed. */
bool cf_grow_(struct copier *c, void *array, size_t count, size_t *room, size_t item_size);

/* marks.c: before anything is copied. The marks are to be freed. */
uint64_t *cf_mark_live_(struct copier *c);
bool cf_is_marked_(const struct copier *c, const uint64_t *marks, const void *node);

/* orders.c, clusters.c, affinity.c */
void cf_copy_in_order_(struct copier *c);
/* Cheney's order, going on from the nodes that have been copied so far. */
void cf_copy_breadth_first_(struct copier *c, const copied *so_far, size_t count);
void cf_copy_clustered_(struct copier *c);
/* `touched` is a ring of `room` nodes, of which `count` have been written in all. */
void cf_copy_by_affinity_(struct copier *c, const void *const *touched, size_t room, size_t count);

/* Links have the user's own pointer types. */
static inline char *load(const char *link)
{
    char *node;
    memcpy(&node, link, sizeof node);
    return node;
}

static inline void store(char *link, const void *node)
{
    memcpy(link, (const void *)&node, sizeof node);
}

static inline size_t own_size(const struct cf_node *node, const void *at)
{
    return node->size_of ? node->size_of(at) : node->size;
}

static inline size_t padded(const struct cf_node *node, size_t size)
{
    return (size + node->alignment - 1) & ~(node->alignment - 1);
}

/* The copy's link with that number, or NULL after the last. */
static inline char *link_of(const struct copier *c, char *copy, size_t index)
{
    const struct cf_node *node = &c->recipe->node;
    size_t offset = node->link_at              ? node->link_at(copy, index)
                    : index < node->link_count ? node->links[index]
                                               : CF_NO_LINK;
    return offset == CF_NO_LINK ? NULL : copy + offset;
}

static inline char *address_of(copied node)
{
    return load((const char *)&node);
}

static inline char *copy_of(const struct copier *c, copied node)
{
    return c->is_bare ? load(address_of(node) + c->recipe->node.links[0]) : c->log[node - 1].copy;
}

static inline struct space *space_for(struct copier *c, const void *node)
{
    return c->nursery && space_holds(c->nursery, node) ? &c->young : &c->old;
}

#pragma GCC visibility pop

#endif
