/* What uncompiled text does to objects that a split or a pool would have to follow. */
#include "safety/hidden.h"

#include "model/source_text.h"
#include "safety/lives.h"

static struct cause cause_for(struct hidden *h, struct token token, const char *what)
{
    struct place place = hidden_place(h, token);
    return cause_at(h->a, NULL, &place, "hidden-object", "%s %s", h->where, what);
}

static void block_object(struct hidden *h, struct guess guess, struct token token, const char *what)
{
    if (guess.type < BYTES && !guess.depth && !has_enough(h->a, guess.type, "hidden-object") &&
        is_hidden(h, token))
        block_split(h->a, guess.type, cause_for(h, token, what));
}

static bool is_compiled(const struct names *names, const char *file, struct token name)
{
    return map_has(&names->spelled_sites, hash_mix((uintptr_t)file, name.start));
}

static void note_access(struct analysis *a, const char *file, struct token name,
                        struct named_field at)
{
    struct hidden_access access = {{file, name.start}, at.field};
    PUSH(a->program->arena, life_of(a, at.record)->hidden_accesses, access);
}

static void judge_member(struct hidden *h, struct token name, const struct map *mentioned)
{
    const struct names *names = h->names;
    uint32_t owner = map_get(h->owners, name.start);
    for (uint32_t i = map_get(&names->fields, token_key(name)); i != NONE;
         i = names->named_fields.at[i].earlier) {
        struct named_field at = names->named_fields.at[i];
        bool may_be_meant = map_has(mentioned, at.record) ||
                            map_has(&names->users, hash_mix((uintptr_t)h->file, at.record));
        if (at.record == owner && h->is_scanned)
            note_access(h->a, h->file, name, at);
        else if (at.record == owner || (owner == NONE && may_be_meant))
            add_pin(h->a, at.record, PIN_HOT, at.field,
                    cause_for(h, name,
                              arena_printf(h->arena, "may use '%s'", token_text(h->arena, name))));
    }
}

static bool sounds_like_free(const char *name)
{
    return strcasestr(name, "free") || strcasestr(name, "realloc") || strcasestr(name, "delete") ||
           strcasestr(name, "release") || strcasestr(name, "dispose");
}

static void judge_pointer_argument(struct hidden *h, const struct token *call, uint32_t argument,
                                   uint32_t type)
{
    struct analysis *a = h->a;
    uint32_t index = map_get(&h->names->functions, token_key(*call)), record = record_in(a, type);
    struct place *place = NEW(a->arena, struct place, 1);
    *place = hidden_place(h, *call);
    if (index != NONE && argument < a->program->functions.at[index].formal_count) {
        uint32_t formal = a->program->functions.at[index].first_formal + argument;
        PUSH(a->arena, a->hidden_arguments,
             (struct origin){
                 .place = place, .node = a->program->operands.at[formal].node, .type = type});
    } else if (token_is(*call, "free") && h->is_scanned) {
        PUSH(a->program->arena, life_of(a, record)->releases,
             (struct mention){{h->file, call->start}, *place});
    } else if (sounds_like_free(token_text(h->arena, *call))) {
        block(a, record, FREE_CHANGES,
              cause_at(a, NULL, place, "hidden-free", "%s may free it", h->where));
    }
}

static void judge_call(struct hidden *h, const struct token *call)
{
    const struct token *end = call + 1;
    for (uint32_t i = 0; end == call + 1 || token_is(*end, ","); i++) {
        const struct token *start = end + 1, *after = start;
        end = argument_end(start);
        struct map *owners = h->owners;
        h->owners = NULL; /* look through casts */
        struct guess guess = guess_expression(h, &after);
        h->owners = owners;
        if (after != end || guess.type >= BYTES || !is_hidden(h, *call))
            continue;
        block_object(h, guess, *start, "passes it by value or takes its size");
        if (guess.depth == 1)
            judge_pointer_argument(h, call, i, guess.type);
    }
}

/* A type's name that no star follows declares an object, defines the struct, or is measured. */
static void judge_type_name(struct hidden *h, const struct token *token, struct map *mentioned)
{
    const struct token *after = token;
    struct guess guess = guess_type_name(h, &after);
    if (guess.type >= BYTES)
        return;
    map_add(h->arena, mentioned, record_in(h->a, guess.type));
    while (token_in(*after, "const volatile"))
        after++;
    if (token_is(*after, "{") && h->is_scanned && is_hidden(h, *token) &&
        hidden_place(h, *token).line != record_info(h->a, record_in(h->a, guess.type))->place.line)
        block(h->a, record_in(h->a, guess.type), FREE_CHANGES,
              cause_for(h, *token, "defines it in another way"));
    if (!token_in(*after, "* ; ,") &&
        hidden_place(h, *token).line != record_info(h->a, record_in(h->a, guess.type))->place.line)
        block_object(h, guess, *token, "declares, defines or measures an object of it");
}

static void judge_expression(struct hidden *h, const struct token *token)
{
    const struct token *start = token + token_is(*token, "sizeof"), *after = start;
    struct guess guess = guess_expression(h, &after);
    if (start != token || token_is(*after, "="))
        block_object(h, guess, *token, "assigns or measures an object of it");
}

void judge_hidden_lives(struct hidden *h, const struct token *first)
{
    struct map owners = {0}, mentioned = {0};
    h->owners = &owners;
    for (const struct token *token = first; token->kind != TOKEN_END; token++) {
        if (token > first && token_in(token[-1], ". -> struct union const volatile"))
            continue;
        if (token->kind == TOKEN_WORD)
            judge_type_name(h, token, &mentioned);
        if (token->kind == TOKEN_WORD && token_is(token[1], "(") &&
            !token_in(*token, "if while for switch return sizeof"))
            judge_call(h, token);
        else if (token->kind == TOKEN_WORD || token_is(*token, "(") ||
                 (token_is(*token, "*") && (token == first || token[-1].kind != TOKEN_WORD)))
            judge_expression(h, token);
    }
    for (const struct token *token = first; token->kind != TOKEN_END; token++)
        if (token_in(*token, ". ->") && token[1].kind == TOKEN_WORD &&
            !is_compiled(h->names, h->file, token[1]) && is_hidden(h, token[1]))
            judge_member(h, token[1], &mentioned);
    h->owners = NULL;
}

/* A name that only one struct has must be its field. Any other is left alone, unless the macro has
 * several definitions, one of which another configuration will use. */
static void judge_macro_member(struct analysis *a, const struct names *names,
                               const struct macro *macro, struct token name)
{
    uint32_t index = map_get(&names->fields, token_key(name));
    if (index != NONE && names->named_fields.at[index].earlier == NONE) {
        note_access(a, macro->file, name, names->named_fields.at[index]);
        return;
    }
    if (index == NONE || !macro_named(names->macros, macro->name)->other)
        return;
    struct place place = source_place(a->program, macro->file, name.start);
    for (; index != NONE; index = names->named_fields.at[index].earlier) {
        struct named_field at = names->named_fields.at[index];
        if (map_has(&names->users, hash_mix((uintptr_t)macro->file, at.record)))
            add_pin(a, at.record, PIN_HOT, at.field,
                    cause_at(a, NULL, &place, "hidden-object",
                             "a macro of another configuration may use '%s'",
                             token_text(a->arena, name)));
    }
}

void judge_unused_macros(struct analysis *a, const struct names *names)
{
    EACH (struct macro *const, macro, names->macros->all) {
        const struct token *body = (*macro)->body;
        for (const struct token *token = body; token->kind != TOKEN_END; token++)
            if (token > body && token_in(*token, ". ->") && !token_in(token[-1], "{ ,") &&
                token[1].kind == TOKEN_WORD && !token_is(token[2], "##") &&
                macro_parameter(*macro, token[1]) == NONE &&
                !is_compiled(names, (*macro)->file, token[1]))
                judge_macro_member(a, names, *macro, token[1]);
    }
}
