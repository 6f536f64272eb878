/* Picks out the neighbours that belong to a struct's allocations. */
#include "safety/lives.h"

#include <ctype.h>

/* The functions that allocate the struct, and those that return what such a one gave them. */
static struct map find_makers(struct lives *l, uint32_t record)
{
    struct analysis *a = l->a;
    struct map makers = {0};
    EACH (const struct handling, handling, life_of(a, record)->handlings)
        if (can_pool(handling)) {
            map_add(a->arena, &makers, handling->call->callee);
            map_add(a->arena, &makers, handling->call->caller);
        }
    for (size_t known = 0; known != makers.len;) {
        known = makers.len;
        EACH (const struct call, call, a->program->calls)
            if (call->result != NONE && typed_target(a, call->result) == a->record_types[record] &&
                map_has(&makers, call->callee))
                map_add(a->arena, &makers, call->caller);
    }
    return makers;
}

static const char *nth_line(struct arena *arena, const char *lines, unsigned long number)
{
    for (; number && *lines; number--)
        lines += strcspn(lines, "\n") + 1;
    return arena_copy(arena, lines, strcspn(lines, "\n"));
}

/* A struct that the linker's own .c file defines has no fields for its callers. */
static bool can_look_into(const struct analysis *a, const struct neighbour *passing,
                          unsigned long formal)
{
    const struct function *linker =
        &a->program->functions.at[map_get(&a->functions, passing->linker)];
    uint32_t record =
        record_in(a, pointee_of(a, a->program->operands.at[linker->first_formal + formal].type));
    const char *file = record == NONE ? NULL : record_info(a, record)->place.file;
    return !file || !ends_with(file, ".c") || file == passing->place.file;
}

/* The linker's hint with the caller's arguments in it, or NULL if one is not at hand. */
static const char *substitute(struct analysis *a, const struct neighbour *passing, const char *hint)
{
    struct text out = {.arena = a->program->arena};
    for (const char *at = strchr(hint, '$'); at; at = strchr(hint, '$')) {
        char *rest;
        unsigned long formal = strtoul(at + 1, &rest, 10);
        const char *argument = nth_line(a->arena, passing->hint, formal);
        if (!*argument || !can_look_into(a, passing, formal))
            return NULL;
        text_add(&out, hint, (size_t)(at - hint));
        bool cancels = *argument == '&' && starts_with(rest, "->") && argument[1] != '*';
        bool needs_brackets = !isalpha((unsigned char)*argument) && *rest;
        text_printf(&out, cancels ? "%s." : needs_brackets ? "(%s)" : "%s", argument + cancels);
        hint = rest + (cancels ? strlen("->") : 0);
    }
    text_puts(&out, hint);
    return starts_with(out.bytes, "*&") ? out.bytes + 2 : out.bytes;
}

static void add_neighbour(struct analysis *a, uint32_t record, const struct neighbour *neighbour)
{
    struct arena *arena = a->program->arena;
    if (neighbour->kind != NEIGHBOUR_PASSED) {
        PUSH(arena, life_of(a, record)->neighbours, neighbour);
        return;
    }
    EACH (const struct neighbour, link, a->program->neighbours) {
        if (link->callee || link->linker != neighbour->linker ||
            link->argument != neighbour->argument)
            continue;
        struct neighbour *joined = NEW(arena, struct neighbour, 1);
        *joined = *neighbour;
        joined->kind = link->kind;
        joined->field = link->field;
        joined->hint = substitute(a, neighbour, link->hint);
        if (joined->hint)
            PUSH(arena, life_of(a, record)->neighbours, joined);
    }
}

void judge_near(struct lives *l, uint32_t record)
{
    struct analysis *a = l->a;
    struct map makers = find_makers(l, record);
    EACH (const struct neighbour, neighbour, a->program->neighbours)
        if (record_in(a, neighbour->type) == record && map_has(&makers, neighbour->callee))
            add_neighbour(a, record, neighbour);
    const struct handling *allocation = life_of(a, record)->handlings.at;
    while (!can_pool(allocation))
        allocation++;
    if (!life_of(a, record)->neighbours.len)
        block(a, record, CHANGE_BIT(CHANGE_NEAR),
              cause_at(a, NULL, &allocation->call->place, "no-neighbour",
                       "new objects are not linked with another of their type, or only with one "
                       "that cannot safely be read before they are allocated"));
}
