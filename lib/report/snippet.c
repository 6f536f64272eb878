#include "report/snippet.h"

#include "report/words.h"

static const char *gain_words(struct arena *arena, const struct chase *chase)
{
    return chase->speedup - chase->traced_speedup < 0.05
               ? arena_printf(arena, "%.2fx", chase->speedup)
               : arena_printf(arena, "%.2fx to %.2fx", chase->traced_speedup, chase->speedup);
}

const char *chase_words(struct arena *arena, const struct report *report,
                        const struct finding *finding)
{
    const struct chase *chase = &finding->chase;
    struct text words = {.arena = arena};
    text_printf(&words,
                "Pointer chasing: %s steps follow %s among %s scattered nodes, whose links seldom "
                "change. Rearranged, those steps would be %s as fast, and %s of them or more would "
                "win back the time of the call (estimated). Paste this "
                "where the nodes have been linked, and link with -lcachefit. Every link must be "
                "set, or NULL. Its last arguments "
                "must cover every pointer to a node that is not in one and is used later",
                count_words(arena, chase->steps), list_words(arena, chase->links),
                count_words(arena, chase->nodes), gain_words(arena, chase),
                count_words(arena, chase->payback));
    if (chase->holders.len)
        text_printf(&words,
                    ", as in %s (gather those in an array for one call, and copy them back)",
                    list_words(arena, chase->holders));
    if (chase->root)
        text_printf(&words, "; '%s' (%s) is a guess", chase->root->name,
                    place_words(arena, report, chase->root->place));
    else
        text_puts(&words, "; 'root' stands for yours");
    text_puts(&words, ". A sentinel node must be named in .nil.");
    return words.bytes;
}

static const char *roots_of(struct arena *arena, const struct program *program,
                            const struct variable *root)
{
    if (!root || program->types.at[root->type].kind != TYPE_ARRAY)
        return arena_printf(arena, "&%s, 1", root ? root->name : "root");
    return arena_printf(arena, "%s, sizeof %s / sizeof(void *)", root->name, root->name);
}

strings chase_snippet(struct arena *arena, const struct report *report,
                      const struct finding *finding)
{
    const struct record *record = &report->program->records.at[finding->record];
    const char *name = record->name;
    const char *type = *record->tag ? arena_printf(arena, "struct %s", record->tag) : name;
    const struct variable *nil = finding->chase.nil;
    strings lines = {0};
    PUSH(arena, lines, "#include <cachefit/placement.h>");
    PUSH(arena, lines, arena_printf(arena, "static const size_t %s_links[] = {", name));
    EACH (const char *const, link, finding->chase.links)
        PUSH(arena, lines, arena_printf(arena, "    offsetof(%s, %s),", type, *link));
    PUSH(arena, lines, "};");
    PUSH(arena, lines,
         arena_printf(arena, "static const struct cf_node %s_node = {CF_NODE(%s, %s_links)%s%s};",
                      name, type, name, nil ? ", .nil = &" : "", nil ? nil->name : ""));
    PUSH(arena, lines,
         arena_printf(arena, "cf_rearrange(&%s_node, NULL, %s);", name,
                      roots_of(arena, report->program, finding->chase.root)));
    return lines;
}
