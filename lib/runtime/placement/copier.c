#include "copier.h"

#include <stdlib.h>

/* A node's first word may be padding, or not yet set, and is still looked at. */
#if __has_include(<valgrind/memcheck.h>)
#include <valgrind/memcheck.h>
#else
#define VALGRIND_MAKE_MEM_DEFINED(address, size) ((void)0)
#endif

bool cf_grow_(struct copier *c, void *array, size_t count, size_t *room, size_t item_size)
{
    if (count < *room)
        return true;
    size_t larger = *room ? 2 * *room : 256;
    void *items = realloc(load(array), larger * item_size);
    c->has_failed |= !items;
    if (items) {
        store(array, items);
        *room = larger;
    }
    return items;
}

struct entry *cf_entry_of_(const struct copier *c, const void *node)
{
    size_t number;
    memcpy(&number, node, sizeof number);
    VALGRIND_MAKE_MEM_DEFINED(&number, sizeof number);
    return number < c->logged && c->log[number].original == node ? &c->log[number] : NULL;
}

static bool is_copy(const struct copier *c, const void *node)
{
    return space_holds(&c->old, node) || space_holds(&c->young, node);
}

static bool may_move(const struct copier *c, const void *node)
{
    if (!node || node == c->recipe->node.nil)
        return false;
    for (size_t i = 0; !c->takes_all && i < c->from_count; i++)
        if (space_holds(&c->from[i], node))
            return true;
    return c->takes_all && !is_copy(c, node);
}

/* Without a log, the first link leads to the copy. No link of a waiting node can. */
static char *find_copy(const struct copier *c, const char *node)
{
    if (c->is_bare) {
        char *copy = load(node + c->recipe->node.links[0]);
        return is_copy(c, copy) ? copy : NULL;
    }
    const struct entry *entry = cf_entry_of_(c, node);
    return entry ? entry->copy : NULL;
}

bool cf_is_waiting_(const struct copier *c, const void *node)
{
    return !c->has_failed && may_move(c, node) && !find_copy(c, node);
}

static copied make_copy(struct copier *c, char *node)
{
    size_t size = c->prefix ? c->prefix : own_size(&c->recipe->node, node);
    bool can_log =
        c->is_bare || cf_grow_(c, (void *)&c->log, c->logged, &c->log_room, sizeof *c->log);
    char *copy =
        can_log ? cf_space_take_(space_for(c, node), padded(&c->recipe->node, size)) : NULL;
    c->has_failed |= !copy;
    if (c->has_failed)
        return 0;
    memcpy(copy, node, size);
    for (size_t i = 0; !c->recipe->node.link_at && i < c->recipe->node.link_count; i++)
        __builtin_prefetch(load(copy + c->recipe->node.links[i]), 1);
    if (c->is_bare) {
        store(node + c->recipe->node.links[0], copy);
        return (copied)node;
    }
    struct entry *entry = &c->log[c->logged];
    *entry = (struct entry){.original = node, .copy = copy};
    memcpy(&entry->first_word, node, sizeof(size_t));
    memcpy(node, &c->logged, sizeof(size_t));
    return ++c->logged;
}

copied cf_copy_node_(struct copier *c, void *node)
{
    return cf_is_waiting_(c, node) ? make_copy(c, node) : 0;
}

copied cf_follow_link_(struct copier *c, char *link)
{
    char *node = load(link);
    if (c->has_failed || !may_move(c, node))
        return 0;
    char *copy = find_copy(c, node);
    copied fresh = copy ? 0 : make_copy(c, node);
    if (c->has_failed)
        return 0;
    if (c->numbers_links)
        store(link, address_of((copied)c->recipe->node.nil +
                               (fresh ? fresh : (copied)(cf_entry_of_(c, node) - c->log) + 1)));
    else
        store(link, copy ? copy : copy_of(c, fresh));
    return fresh;
}

void cf_update_roots_(const struct copier *c)
{
    for (const struct roots *roots = c->roots; roots && roots < c->roots + c->root_count; roots++)
        for (size_t i = 0; i < roots->count; i++) {
            char *root = roots->first + i * sizeof(void *);
            if (may_move(c, load(root)))
                store(root, find_copy(c, load(root)));
        }
}

void cf_restore_(const struct copier *c)
{
    for (size_t i = 0; i < c->logged; i++)
        memcpy(c->log[i].original, &c->log[i].first_word, sizeof(size_t));
}

void cf_discard_(struct copier *c)
{
    free(c->log);
    cf_space_free_(&c->young);
    cf_space_free_(&c->old);
}
