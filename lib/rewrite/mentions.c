#include "rewrite/mentions.h"

#include "model/macros.h"
#include "rewrite/names.h"
#include "rewrite/syntax.h"

#include <ctype.h>

enum { MAX_DEPTH = 8 };

/* One use of an outermost macro, with the edits that only it and its like need. */
struct use {
    struct editor *editor;
    const struct wish *first, *end;
    struct map *copies; /* by their text: indexes into `names` */
    strings *names;
};

static uint64_t spelling_key(struct spelling spelling)
{
    return hash_mix((uintptr_t)spelling.file, spelling.offset);
}

static uint64_t mention_key(struct mention at)
{
    return hash_mix(hash_mix(spelling_key(at.spelling), (uintptr_t)at.place.file),
                    (uint64_t)at.place.line << 32 | at.place.column);
}

static void count(struct arena *arena, struct map *counts, uint64_t key)
{
    uint32_t *slot = map_slot(arena, counts, key);
    *slot = *slot == NONE ? 1 : *slot + 1;
}

static void count_fact(struct arena *arena, struct map *counts, struct mention at)
{
    if (!map_has(counts, spelling_key(at.spelling)))
        return;
    count(arena, counts, spelling_key(at.spelling));
    count(arena, counts, mention_key(at));
}

/* How many sites and calls there are for each wished token, in all and at each place. */
static struct map count_facts(struct editor *editor, const wishes *all)
{
    const struct program *program = editor->program;
    struct map counts = {0};
    EACH (const struct wish, wish, *all)
        *map_slot(editor->arena, &counts, spelling_key(wish->at.spelling)) = 0;
    EACH (const struct site, site, program->sites)
        if (!program->records.at[site->record].is_anonymous)
            count_fact(editor->arena, &counts, (struct mention){site->name, site->place});
    EACH (const struct call, call, program->calls)
        count_fact(editor->arena, &counts, (struct mention){call->spelling, call->place});
    return counts;
}

static tokens tokens_of_use(struct editor *editor, struct place place)
{
    struct spelling start = {place.file, source_offset(editor->program, place)};
    uint32_t end = token_at(editor, start).end;
    /* The macro may end in the name of another, which takes the arguments. */
    struct token open = token_at(editor, (struct spelling){place.file, end});
    if (token_is(open, "("))
        end = find_stop(editor, (struct spelling){place.file, open.end}, "", &end).end;
    return lex_all(editor->arena, source_text(editor->program, place.file)->bytes, start.offset,
                   end);
}

static const struct macro *macro_in(struct editor *editor, const struct macro *outer,
                                    struct token token)
{
    const struct macro *macro = macro_named(program_macros(editor->program), token);
    bool is_own = outer && (macro_parameter(outer, token) != NONE ||
                            token_key(token) == token_key(outer->name));
    return is_own ? NULL : macro;
}

static bool leads_to(struct editor *editor, const struct macro *macro, struct spelling at,
                     int depth, const struct macro **doubtful)
{
    bool leads = false;
    for (const struct macro *one = macro; one && depth < MAX_DEPTH; one = one->other) {
        leads |= one->file == at.file && one->directive.start <= at.offset &&
                 at.offset < one->directive.end;
        for (const struct token *token = one->body; !leads && token->kind != TOKEN_END; token++)
            leads = leads_to(editor, macro_in(editor, one, *token), at, depth + 1, doubtful);
    }
    if (leads && macro->other)
        *doubtful = macro;
    return leads;
}

void require_one_definition(struct editor *editor, uint32_t record, struct mention at)
{
    const struct macro *doubtful = NULL;
    if (!macro_at(program_macros(editor->program), at.spelling))
        return;
    tokens use = tokens_of_use(editor, at.place);
    EACH (const struct token, token, use)
        leads_to(editor, macro_in(editor, NULL, *token), at.spelling, 0, &doubtful);
    if (doubtful)
        refuse(editor, record, at.place,
               "'%s' has several definitions, and only the one in use could be changed",
               token_text(editor->arena, doubtful->name));
}

static const char *name_for_copy(const struct use *use, const struct macro *macro)
{
    struct editor *editor = use->editor;
    char *name = arena_printf(editor->arena, "%s_%s", token_text(editor->arena, macro->name),
                              editor->program->records.at[use->first->record].name);
    bool is_upper = true;
    for (uint32_t i = 0; i < macro->name.end - macro->name.start; i++)
        is_upper &= !islower((unsigned char)name[i]);
    for (char *at = name; is_upper && *at; at++)
        *at = (char)toupper((unsigned char)*at);
    return fresh_name(editor, name);
}

static const char *copy_macro(const struct use *use, const struct macro *macro, int depth);

/* What the token must become in the copies for this use, or NULL. */
static const char *replacement(const struct use *use, const struct macro *outer, struct token token,
                               int depth)
{
    for (const struct wish *wish = use->first; outer && wish < use->end; wish++)
        if (wish->at.spelling.file == outer->file && wish->at.spelling.offset == token.start)
            return wish->text;
    const struct macro *macro = macro_in(use->editor, outer, token);
    return macro && !macro->other && depth < MAX_DEPTH ? copy_macro(use, macro, depth + 1) : NULL;
}

/* The name of the macro's edited copy, or NULL if the macro needs none. */
static const char *copy_macro(const struct use *use, const struct macro *macro, int depth)
{
    struct editor *editor = use->editor;
    struct text text = {.arena = editor->arena};
    uint32_t at = macro->name.end;
    for (const struct token *token = macro->body; token->kind != TOKEN_END; token++) {
        const char *other = replacement(use, macro, *token, depth);
        if (!other)
            continue;
        text_printf(&text, "%s%s",
                    edited_text(editor, macro->file, (struct span){at, token->start}), other);
        at = token->end;
    }
    if (!text.len)
        return NULL;
    text_puts(&text, edited_text(editor, macro->file, (struct span){at, macro->directive.end}));
    uint32_t *index =
        map_slot(editor->arena, use->copies, hash_string((uintptr_t)macro, text.bytes));
    if (*index != NONE)
        return use->names->at[*index];
    *index = (uint32_t)use->names->len;
    const char *name = name_for_copy(use, macro);
    PUSH(editor->arena, *use->names, name);
    edit_insert(editor, use->first->record, macro->file, macro->directive.end,
                with_line_ends(editor, macro->file,
                               arena_printf(editor->arena, "\n#define %s%s", name, text.bytes)));
    return name;
}

static void redirect(const struct use *use)
{
    struct editor *editor = use->editor;
    struct place place = use->first->at.place;
    tokens all = tokens_of_use(editor, place);
    for (const struct wish *wish = use->first; wish < use->end; wish++) {
        const struct macro *doubtful = NULL;
        bool is_reached = false;
        EACH (const struct token, token, all)
            is_reached |=
                leads_to(editor, macro_in(editor, NULL, *token), wish->at.spelling, 0, &doubtful);
        if (!is_reached || doubtful)
            refuse(editor, wish->record, place,
                   "this macro also serves other types, and cannot be copied for this one");
    }
    EACH (const struct token, token, all) {
        const char *name = replacement(use, NULL, *token, 0);
        if (name)
            edit_replace(editor, use->first->record, place.file,
                         (struct span){token->start, token->end}, name);
    }
}

static int compare_places(const void *x, const void *y)
{
    const struct place *a = &((const struct wish *)x)->at.place,
                       *b = &((const struct wish *)y)->at.place;
    if (a->file != b->file)
        return strcmp(a->file, b->file);
    return a->line != b->line ? COMPARE(a->line, b->line) : COMPARE(a->column, b->column);
}

static void redirect_all(struct editor *editor, wishes *contested)
{
    struct map copies = {0};
    strings names = {0};
    SORT(*contested, compare_places);
    for (size_t first = 0, end = 0; first < contested->len; first = end) {
        while (end < contested->len && !compare_places(&contested->at[first], &contested->at[end]))
            end++;
        redirect(
            &(struct use){editor, contested->at + first, contested->at + end, &copies, &names});
    }
}

void grant_wishes(struct editor *editor, const wishes *all)
{
    struct map facts = count_facts(editor, all), votes = {0};
    EACH (const struct wish, wish, *all) {
        count(editor->arena, &votes, hash_string(spelling_key(wish->at.spelling), wish->text));
        count(editor->arena, &votes, hash_string(mention_key(wish->at), wish->text));
    }
    wishes contested = {0};
    EACH (const struct wish, wish, *all) {
        struct spelling at = wish->at.spelling;
        uint64_t everywhere = spelling_key(at), here = mention_key(wish->at);
        if (!at.file)
            refuse(editor, wish->record, wish->at.place,
                   "a name that must change is pasted together by this macro");
        else if (map_get(&votes, hash_string(everywhere, wish->text)) ==
                 map_get(&facts, everywhere))
            edit_replace(editor, wish->record, at.file,
                         (struct span){at.offset, token_at(editor, at).end}, wish->text);
        else if (map_get(&votes, hash_string(here, wish->text)) == map_get(&facts, here))
            PUSH(editor->arena, contested, *wish);
        else
            refuse(editor, wish->record, wish->at.place,
                   "this macro uses one name for this struct and for another");
    }
    redirect_all(editor, &contested);
}
