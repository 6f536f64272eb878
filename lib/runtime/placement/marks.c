/* Finds which of a heap's nodes are alive, without touching them: a bit for each word. */
#include "copier.h"

#include <stdlib.h>

enum { WORD = sizeof(void *), BITS = 64 };

/* The number of the address's bit, or SIZE_MAX if it is outside; for NULL, the count of bits. */
static size_t bit_of(const struct copier *c, const void *node)
{
    size_t before = 0;
    for (const struct space *space = c->from; space < c->from + c->from_count; space++)
        for (size_t i = 0; i < space->chunk_count; before += space->chunks[i++].size) {
            size_t offset = (uintptr_t)node - (uintptr_t)space->chunks[i].start;
            if (offset < space->chunks[i].size)
                return offset % WORD ? SIZE_MAX : (before + offset) / WORD;
        }
    return node ? SIZE_MAX : before / WORD;
}

bool cf_is_marked_(const struct copier *c, const uint64_t *marks, const void *node)
{
    size_t bit = node ? bit_of(c, node) : SIZE_MAX;
    return bit != SIZE_MAX && marks[bit / BITS] >> bit % BITS & 1;
}

struct marker {
    uint64_t *marks;
    char **stack;
    size_t count, room;
};

static void mark(struct copier *c, struct marker *m, char *node)
{
    size_t bit = node && node != c->recipe->node.nil ? bit_of(c, node) : SIZE_MAX;
    if (bit == SIZE_MAX || m->marks[bit / BITS] >> bit % BITS & 1 ||
        !cf_grow_(c, (void *)&m->stack, m->count, &m->room, sizeof *m->stack))
        return;
    m->marks[bit / BITS] |= (uint64_t)1 << bit % BITS;
    m->stack[m->count++] = node;
}

uint64_t *cf_mark_live_(struct copier *c)
{
    struct marker m = {.marks = calloc(bit_of(c, NULL) / BITS + 1, sizeof *m.marks)};
    if (!m.marks) {
        c->has_failed = true;
        return NULL;
    }
    for (size_t k = 0; k < c->root_count; k++)
        for (size_t i = 0; i < c->roots[k].count; i++)
            mark(c, &m, load(c->roots[k].first + i * WORD));
    while (m.count && !c->has_failed) {
        char *node = m.stack[--m.count], *link;
        for (size_t i = 0; (link = link_of(c, node, i)); i++)
            mark(c, &m, load(link));
    }
    free((void *)m.stack);
    return m.marks;
}
