/* ccmorph (Chilimbi's thesis, 2.2.3 and 4.1). Each cache line gets the top of a subtree. With
 * colouring, the clusters nearest the roots get a quarter of the cache's sets to themselves. Below
 * those, clusters go depth-first, which keeps a path within few pages. */
#include "copier.h"

#include <stdlib.h>

enum { HOT_SHARE = 4 };

/* Links in copies, or roots, whose nodes no cluster has taken yet. */
struct pending {
    char **links;
    size_t first, count, room;
};

static void add(struct copier *c, struct pending *pending, char *link)
{
    if (cf_grow_(c, (void *)&pending->links, pending->count, &pending->room, sizeof(char *)))
        pending->links[pending->count++] = link;
}

static bool is_leaf(const struct copier *c, char *node)
{
    char *link;
    for (size_t i = 0; (link = link_of(c, node, i)); i++)
        if (cf_is_waiting_(c, load(link)))
            return false;
    return true;
}

static size_t room_needed(const struct copier *c, const char *node)
{
    return padded(&c->recipe->node, own_size(&c->recipe->node, node));
}

/* A leaf may fill up the line before. Nodes that are larger than a line are simply packed. */
static void start_line(struct copier *c, char *node)
{
    struct space *space = space_for(c, node);
    size_t line = c->recipe->blocks[0], room = space_room(space, line), size = room_needed(c, node);
    if (room < line && size <= line && (size > room || !is_leaf(c, node)))
        space->next += room;
}

static void add_children(struct copier *c, struct pending *pending, copied node)
{
    char *link;
    for (size_t i = 0; node && (link = link_of(c, copy_of(c, node), i)); i++)
        if (cf_is_waiting_(c, load(link)))
            add(c, pending, link);
        else
            cf_follow_link_(c, link);
}

/* Breadth-first from the node, which has been copied, for as long as its line has room. */
static void fill_line(struct copier *c, struct pending *pending, const struct space *space,
                      copied node)
{
    size_t line = c->recipe->blocks[0], start = pending->count, at = start;
    add_children(c, pending, node);
    for (; at < pending->count; at++) {
        char *child = load(pending->links[at]);
        if (cf_is_waiting_(c, child) && (space_for(c, child) != space ||
                                         room_needed(c, child) > space_room(space, line) % line))
            break;
        add_children(c, pending, cf_follow_link_(c, pending->links[at]));
    }
    if (at > start)
        memmove((void *)(pending->links + start), (void *)(pending->links + at),
                (pending->count - at) * sizeof(char *));
    pending->count -= at - start;
}

/* Returns whether the space is still within the hot sets' first pass through the cache. */
static bool colour(const struct copier *c, struct space *space)
{
    const struct cf_layout *layout = &c->recipe->layout;
    if (!layout->cache_size)
        return false;
    space->period = layout->cache_size / layout->cache_ways;
    size_t edge = space->period / HOT_SHARE;
    size_t passed = space->chunk_count ? (size_t)(space->next - space->chunks[0].start) : 0;
    bool is_hot = space->chunk_count < 2 && passed < layout->cache_size - space->period + edge;
    space->first = is_hot ? 0 : edge;
    space->last = is_hot ? edge : space->period;
    return is_hot;
}

/* `link` is NULL for a root, which is updated only once all has gone well. */
static bool copy_cluster(struct copier *c, struct pending *pending, char *node, char *link)
{
    struct space *space = space_for(c, node);
    if (cf_is_waiting_(c, node))
        start_line(c, node);
    bool is_hot = colour(c, space);
    fill_line(c, pending, space, link ? cf_follow_link_(c, link) : cf_copy_node_(c, node));
    return is_hot;
}

void cf_copy_clustered_(struct copier *c)
{
    struct pending pending = {0};
    bool is_hot = false;
    for (const struct roots *roots = c->roots; roots && roots < c->roots + c->root_count; roots++)
        for (size_t i = 0; i < roots->count; i++)
            is_hot = copy_cluster(c, &pending, load(roots->first + i * sizeof(void *)), NULL);
    while (pending.first < pending.count) {
        char *link = pending.links[is_hot ? pending.first++ : --pending.count];
        is_hot = copy_cluster(c, &pending, load(link), link);
    }
    free((void *)pending.links);
}
