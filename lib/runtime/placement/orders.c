/* The orders that follow links alone. Hierarchical blocking is procedure 6 of Amitabha Roy's
 * "Memory Hierarchy Sensitive Graph Layout": a queue holds parents, and stands for their children.
 */
#include "copier.h"

#include <stdlib.h>

struct queue {
    copied head, tail;
    size_t link; /* of the head: the next one to follow */
};

/* Without a log, it is a word of the original that does not lead to the copy. */
static char *next_word(const struct copier *c, copied node)
{
    if (!c->is_bare)
        return (char *)&c->log[node - 1].next;
    size_t taken = c->recipe->node.links[0];
    return address_of(node) + (taken < sizeof(void *) ? taken + sizeof(void *) : 0);
}

static void append(const struct copier *c, struct queue *queue, struct queue more)
{
    if (!more.head)
        return;
    if (queue->head)
        store(next_word(c, queue->tail), address_of(more.head));
    else
        queue->head = more.head;
    queue->tail = more.tail;
}

static void push(const struct copier *c, struct queue *queue, copied node)
{
    append(c, queue, (struct queue){node, node, 0});
}

/* Copies the next child that is waiting; 0 when there is none. */
static copied copy_next_child(struct copier *c, struct queue *parents)
{
    while (parents->head) {
        char *copy = copy_of(c, parents->head);
        for (char *link; (link = link_of(c, copy, parents->link));) {
            parents->link++;
            copied child = cf_follow_link_(c, link);
            if (child)
                return child;
        }
        bool is_last = parents->head == parents->tail;
        parents->head = is_last ? 0 : (copied)load(next_word(c, parents->head));
        parents->link = 0;
    }
    return 0;
}

static void for_each_root(struct copier *c, void (*go_on)(struct copier *, copied, void *),
                          void *context)
{
    for (const struct roots *roots = c->roots; roots && roots < c->roots + c->root_count; roots++)
        for (size_t i = 0; i < roots->count; i++) {
            copied root = cf_copy_node_(c, load(roots->first + i * sizeof(void *)));
            if (root)
                go_on(c, root, context);
        }
}

static void enqueue(struct copier *c, copied root, void *queue)
{
    push(c, queue, root);
}

void cf_copy_breadth_first_(struct copier *c, const copied *so_far, size_t count)
{
    struct queue parents = {0};
    for (size_t i = 0; i < count; i++)
        push(c, &parents, so_far[i]);
    for_each_root(c, enqueue, &parents);
    for (copied child; (child = copy_next_child(c, &parents));)
        push(c, &parents, child);
}

/* A block in the making. */
struct level {
    struct queue roots;  /* their children each start a block of the level below */
    struct queue leaves; /* the same for the next round */
    size_t size;
};

static void start_blocks(struct copier *c, struct level *levels, size_t count, copied node)
{
    for (size_t i = 0; i < count; i++)
        levels[i].size = 0;
    levels[0].size += own_size(&c->recipe->node, copy_of(c, node));
    push(c, &levels[0].leaves, node);
}

/* A block grows by whole rounds until it has its size, and then hands its leaves up. */
static void copy_blocked(struct copier *c, copied root, void *unused)
{
    (void)unused;
    const size_t top = c->recipe->layout.block_count;
    struct level levels[MAX_LEVELS + 1] = {0};
    start_blocks(c, levels, 0, root);
    for (size_t at = 0;;) {
        struct level *level = &levels[at];
        copied child = copy_next_child(c, &level->roots);
        if (child) {
            start_blocks(c, levels, at, child);
            at = 0;
            continue;
        }
        if (level->leaves.head && (at == top || level->size < c->recipe->blocks[at])) {
            level->roots = level->leaves;
        } else if (at == top) {
            return;
        } else {
            append(c, &level[1].leaves, level->leaves);
            level[1].size += level->size;
            at++;
        }
        level->leaves = (struct queue){0};
    }
}

struct stack {
    struct queue *frames;
    size_t count, room;
};

static void copy_depth_first(struct copier *c, copied node, void *context)
{
    struct stack *stack = context;
    do {
        if (!node)
            stack->count--;
        else if (cf_grow_(c, (void *)&stack->frames, stack->count, &stack->room,
                          sizeof *stack->frames))
            stack->frames[stack->count++] = (struct queue){node, node, 0};
        node = stack->count ? copy_next_child(c, &stack->frames[stack->count - 1]) : 0;
    } while (stack->count);
}

void cf_copy_in_order_(struct copier *c)
{
    struct stack stack = {0};
    enum cf_order order = c->recipe->layout.order;
    if (order == CF_BLOCKED)
        for_each_root(c, copy_blocked, NULL);
    else if (order == CF_DEPTH_FIRST)
        for_each_root(c, copy_depth_first, &stack);
    else if (order == CF_CLUSTERED)
        cf_copy_clustered_(c);
    else
        cf_copy_breadth_first_(c, NULL, 0);
    free(stack.frames);
}
