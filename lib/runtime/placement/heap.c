/* A heap that is collected by copying. There is no write barrier, so each collection goes through
 * all generations; they only keep new nodes, of which many soon die, from thinning out the old. */
#include "copier.h"

#include <errno.h>
#include <stdlib.h>

enum { NURSERY, YOUNG, OLD, GENERATIONS };
enum { LONGEST_PAUSE = 15 }; /* in fillings of the ring */

struct heap {
    struct cf_heap shown; /* first, so that the two addresses are one */
    struct recipe recipe;
    struct space spaces[GENERATIONS];
    struct roots *roots;
    size_t root_count;
    const void **touched; /* a ring, whose size is a power of two */
    size_t touch_room, touch_count;
    size_t links[];
};

static struct heap *heap_of(struct cf_heap *shown)
{
    return (struct heap *)shown;
}

struct cf_heap *cf_heap_create(const struct cf_node *node, const struct cf_layout *layout)
{
    struct recipe recipe;
    int problem = cf_recipe_read_(&recipe, node, layout);
    if (problem) {
        errno = problem;
        return NULL;
    }
    size_t room = 1;
    while (recipe.layout.order == CF_AFFINITY && room < recipe.layout.touches)
        room *= 2;
    struct heap *heap = calloc(1, sizeof *heap + node->link_count * sizeof(size_t));
    const void **touched = heap ? (const void **)calloc(room, sizeof *touched) : NULL;
    if (!touched) {
        free(heap);
        return NULL;
    }
    heap->touched = touched;
    heap->touch_room = room;
    heap->recipe = recipe;
    for (size_t i = 0; i < node->link_count; i++)
        heap->links[i] = node->links[i];
    heap->recipe.node.links = heap->links;
    return &heap->shown;
}

static void free_nodes(struct heap *heap)
{
    for (int i = 0; i < GENERATIONS; i++)
        cf_space_free_(&heap->spaces[i]);
}

void cf_heap_destroy(struct cf_heap *heap)
{
    if (!heap)
        return;
    free_nodes(heap_of(heap));
    free(heap_of(heap)->roots);
    free((void *)heap_of(heap)->touched);
    free(heap);
}

int cf_heap_roots(struct cf_heap *heap, void *roots, size_t count)
{
    struct heap *own = heap_of(heap);
    if (!roots)
        return count ? EINVAL : 0;
    size_t at = own->root_count;
    while (at && own->roots[at - 1].first != roots)
        at--;
    if (!at) {
        struct roots *more = realloc(own->roots, (own->root_count + 1) * sizeof *more);
        if (!more)
            return count ? ENOMEM : 0;
        own->roots = more;
        at = ++own->root_count;
    }
    own->roots[at - 1] = (struct roots){roots, count};
    if (!count)
        memmove(own->roots + at - 1, own->roots + at,
                (own->root_count-- - at) * sizeof *own->roots);
    return 0;
}

void *cf_heap_alloc(struct cf_heap *heap, size_t size)
{
    const struct cf_node *node = &heap_of(heap)->recipe.node;
    if (size > node->size && !node->size_of) {
        errno = EINVAL;
        return NULL;
    }
    size = size < node->size ? node->size : size;
    void *fresh = size > SIZE_MAX / 2
                      ? NULL
                      : cf_space_take_(&heap_of(heap)->spaces[NURSERY], padded(node, size));
    if (!fresh)
        errno = ENOMEM;
    return fresh;
}

/* Filling the ring pushes the nodes out of the cache, so ever longer pauses come between fillings.
 * Shorter bursts would see only a part of a traversal. */
void cf_keep_touch_(struct cf_heap *heap, const void *node)
{
    struct heap *own = heap_of(heap);
    size_t room = own->touch_room;
    own->touched[own->touch_count++ & (room - 1)] = node;
    heap->pause_ = own->recipe.layout.order == CF_AFFINITY ? 0 : PTRDIFF_MAX;
    if (heap->pause_ || own->touch_count & (room - 1))
        return;
    size_t fillings = own->touch_count / room - 1;
    heap->pause_ = (ptrdiff_t)(room * (fillings < LONGEST_PAUSE ? fillings : LONGEST_PAUSE));
}

size_t cf_heap_used(const struct cf_heap *heap)
{
    const struct space *spaces = ((const struct heap *)heap)->spaces;
    return spaces[NURSERY].used + spaces[YOUNG].used + spaces[OLD].used;
}

/* It takes an order that needs only queues and leaves no gaps, and nodes with two words to spare.
 */
static bool needs_no_log(const struct recipe *recipe)
{
    const struct cf_node *node = &recipe->node;
    return recipe->layout.order != CF_DEPTH_FIRST && recipe->layout.order != CF_CLUSTERED &&
           !node->link_at && node->link_count && node->size >= 2 * sizeof(void *) &&
           node->links[0] % sizeof(void *) == 0;
}

static void copy_all(struct heap *heap, struct copier *c)
{
    const struct space *spaces = heap->spaces;
    c->is_bare = !c->takes_all && needs_no_log(c->recipe);
    if (c->is_bare)
        c->has_failed = !cf_space_reserve_(&c->young, spaces[NURSERY].used) ||
                        !cf_space_reserve_(&c->old, spaces[YOUNG].used + spaces[OLD].used);
    if (c->recipe->layout.order == CF_AFFINITY)
        cf_copy_by_affinity_(c, heap->touched, heap->touch_room, heap->touch_count);
    else
        cf_copy_in_order_(c);
}

static void release_outsiders(const struct heap *heap, const struct copier *c,
                              void (*release)(void *))
{
    for (size_t i = 0; i < c->logged; i++) {
        bool is_own = false;
        for (int k = 0; k < GENERATIONS; k++)
            is_own |= space_holds(&heap->spaces[k], c->log[i].original);
        if (!is_own)
            release(c->log[i].original);
    }
}

static int collect(struct heap *heap, bool takes_all, void (*release)(void *))
{
    struct copier c = {.recipe = &heap->recipe,
                       .roots = heap->roots,
                       .root_count = heap->root_count,
                       .nursery = &heap->spaces[NURSERY],
                       .from = heap->spaces,
                       .from_count = GENERATIONS,
                       .takes_all = takes_all};
    copy_all(heap, &c);
    if (!c.has_failed)
        cf_update_roots_(&c);
    if (c.has_failed || takes_all)
        cf_restore_(&c);
    if (c.has_failed) {
        cf_discard_(&c);
        return ENOMEM;
    }
    if (release)
        release_outsiders(heap, &c, release);
    free(c.log);
    free_nodes(heap);
    heap->spaces[YOUNG] = c.young;
    heap->spaces[OLD] = c.old;
    heap->touch_count = 0;
    heap->shown.pause_ = 0;
    return 0;
}

int cf_heap_collect(struct cf_heap *heap)
{
    return collect(heap_of(heap), false, NULL);
}

int cf_heap_adopt(struct cf_heap *heap, void (*release)(void *node))
{
    return collect(heap_of(heap), true, release);
}
