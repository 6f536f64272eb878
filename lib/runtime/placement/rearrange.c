/* Nodes trade places: the engine finds their order, copying no more than their links, and the
 * first then goes to the lowest address. */
#include "copier.h"

#include <errno.h>
#include <stdlib.h>

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS, LINE = 64, LOOKAHEAD = 6 };

/* A radix sort, since qsort would take as long as all the rest. Returns the array with the result.
 */
static char **sort_addresses(char **from, char **to, size_t count)
{
    uintptr_t varying = 0;
    for (size_t i = 0; i < count; i++)
        varying |= (uintptr_t)from[i] ^ (uintptr_t)from[0];
    while (varying) {
        int shift = __builtin_ctzl(varying);
        size_t starts[DIGITS + 1] = {0};
        for (size_t i = 0; i < count; i++)
            starts[((uintptr_t)from[i] >> shift) % DIGITS + 1]++;
        for (size_t digit = 0; digit < DIGITS; digit++)
            starts[digit + 1] += starts[digit];
        for (size_t i = 0; i < count; i++)
            to[starts[((uintptr_t)from[i] >> shift) % DIGITS]++] = from[i];
        char **sorted = to;
        to = from;
        from = sorted;
        varying &= ~((uintptr_t)(DIGITS - 1) << shift);
    }
    return from;
}

static bool is_node(const struct copier *c, const char *node)
{
    return node && node != c->recipe->node.nil;
}

static bool is_leaf(const struct copier *c, size_t number)
{
    char *link;
    for (size_t k = 0; (link = link_of(c, c->log[number].copy, k)); k++)
        if (is_node(c, load(link)))
            return false;
    return true;
}

/* Sets each entry's `next` to the entry whose place it gets. Where a large node's links would lie
 * across two lines, a leaf goes, whose links are the least read. */
static void choose_homes(const struct copier *c, char *const *homes)
{
    size_t next = 0, leaf = c->recipe->node.size > LINE && c->prefix <= LINE ? 0 : c->logged;
    for (size_t i = 0; i < c->logged; i++)
        c->log[i].next = SIZE_MAX;
    for (size_t i = 0; i < c->logged; i++) {
        while (c->log[next].next != SIZE_MAX)
            next++;
        bool straddles = (uintptr_t)homes[i] % LINE + c->prefix > LINE;
        while (straddles && leaf < c->logged &&
               (c->log[leaf].next != SIZE_MAX || !is_leaf(c, leaf)))
            leaf++;
        c->log[straddles && leaf < c->logged ? leaf : next].next =
            (size_t)(cf_entry_of_(c, homes[i]) - c->log);
    }
}

static void redirect_link(const struct copier *c, char *link)
{
    if (is_node(c, load(link)))
        store(link,
              c->log[c->log[(copied)load(link) - (copied)c->recipe->node.nil - 1].next].original);
}

static void redirect_root(const struct copier *c, char *root)
{
    if (is_node(c, load(root)))
        store(root, c->log[cf_entry_of_(c, load(root))->next].original);
}

/* A link that is listed twice would be redirected twice. */
static bool has_repeats(const struct cf_node *node)
{
    for (size_t i = 0; i < node->link_count; i++)
        for (size_t k = 0; k < i; k++)
            if (node->links[k] == node->links[i])
                return true;
    return false;
}

static size_t links_end(const struct cf_node *node)
{
    size_t end = node->link_at ? node->size : sizeof(void *);
    for (size_t i = 0; i < node->link_count; i++)
        end = end > node->links[i] + sizeof(void *) ? end : node->links[i] + sizeof(void *);
    return end;
}

static const struct entry *fetch_next(const struct copier *c, const struct entry *entry)
{
    __builtin_prefetch(entry->copy);
    for (size_t at = 0; at < c->recipe->node.size && at < (size_t)LOOKAHEAD * LINE; at += LINE)
        __builtin_prefetch(entry->original + at, 1);
    __builtin_prefetch(&c->log[entry->next]);
    return &c->log[entry->next];
}

/* Follows each cycle of moves, holding the rest of two nodes at a time in `spare`. */
static void permute(const struct copier *c, char *spare)
{
    size_t rest = c->recipe->node.size - c->prefix;
    for (struct entry *first = c->log; first < c->log + c->logged; first++) {
        char *held = spare, *other = spare + rest;
        if (!first->copy)
            continue;
        const struct entry *ahead = first;
        for (int i = 0; i < LOOKAHEAD; i++)
            ahead = fetch_next(c, ahead);
        memcpy(held, first->original + c->prefix, rest);
        for (struct entry *at = first; at->copy; at = &c->log[at->next]) {
            char *home = c->log[at->next].original, *emptied = held;
            ahead = fetch_next(c, ahead);
            memcpy(other, home + c->prefix, rest);
            memcpy(home, at->copy, c->prefix);
            memcpy(home + c->prefix, held, rest);
            at->copy = NULL;
            held = other;
            other = emptied;
        }
    }
}

static void move_nodes(const struct copier *c, char **room)
{
    for (size_t i = 0; i < c->logged; i++)
        room[i] = c->log[i].original;
    choose_homes(c, sort_addresses(room, room + c->logged, c->logged));
    char *link;
    for (size_t i = 0; i < c->logged; i++)
        for (size_t k = 0; (link = link_of(c, c->log[i].copy, k)); k++)
            redirect_link(c, link);
    for (size_t i = 0; i < c->roots->count; i++)
        redirect_root(c, c->roots->first + i * sizeof(void *));
    permute(c, (char *)room);
}

int cf_rearrange(const struct cf_node *node, const struct cf_layout *layout, void *roots,
                 size_t count)
{
    struct recipe recipe;
    if (cf_recipe_read_(&recipe, node, layout) || node->size_of || has_repeats(node) ||
        recipe.layout.order == CF_AFFINITY || (count && !roots))
        return EINVAL;
    recipe.layout.cache_size = 0;
    struct copier c = {.recipe = &recipe,
                       .roots = &(struct roots){roots, count},
                       .root_count = 1,
                       .takes_all = true,
                       .numbers_links = true,
                       .prefix =
                           recipe.layout.order == CF_CLUSTERED ? node->size : links_end(node)};
    cf_copy_in_order_(&c);
    char **room = c.has_failed ? NULL : (char **)malloc(2 * (c.logged * sizeof *room + node->size));
    int status = room ? 0 : ENOMEM;
    if (room)
        move_nodes(&c, room);
    else
        cf_restore_(&c);
    free((void *)room);
    cf_discard_(&c);
    return status;
}
