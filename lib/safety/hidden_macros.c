/* Macros that mean more in another configuration, as assert does without NDEBUG. */
#include "safety/hidden.h"

#include "model/source_text.h"

static bool drops_an_argument(const struct macro *macro)
{
    for (; macro; macro = macro->other)
        for (uint32_t i = 0; i < macro->parameters.len; i++)
            if (!macro_uses(macro, i))
                return true;
    return false;
}

static bool is_just_parameter(const struct macro *macro, const struct token *token,
                              const struct token *end, uint32_t argument)
{
    while (token < end && token_is(*token, "(")) {
        bool is_cast = token_match(token) + 1 < end;
        end -= !is_cast;
        token = is_cast ? token_match(token) + 1 : token + 1;
    }
    return token + 1 == end && macro_takes(macro, *token, argument);
}

/* The function in the macro's body that reads the bytes behind this argument, or NULL. */
static const struct token *byte_reader(struct hidden *h, const struct macro *macro,
                                       uint32_t argument)
{
    for (const struct token *call = macro->body; call->kind != TOKEN_END; call++) {
        if (call->kind != TOKEN_WORD || !token_is(call[1], "("))
            continue;
        const struct token *end = call + 1;
        for (uint32_t i = 0; end == call + 1 || token_is(*end, ","); i++) {
            const struct token *start = end + 1;
            end = argument_end(start);
            if (is_just_parameter(macro, start, end, argument) && reads_bytes(h, call, i, NONE))
                return call;
        }
    }
    return NULL;
}

static void judge_arguments(struct hidden *h, const struct macro *first, const struct token *open)
{
    const struct token *end = open;
    for (uint32_t i = 0; end == open || token_is(*end, ","); i++) {
        const struct token *start = end + 1, *after = start;
        end = argument_end(start);
        struct guess guess = guess_expression(h, &after);
        bool is_object = after == end && guess.type < BYTES && guess.depth == 1;
        for (const struct macro *macro = first; is_object && macro; macro = macro->other) {
            const struct token *reader = byte_reader(h, macro, i);
            struct place place = hidden_place(h, *start);
            if (reader)
                block_layout(h->a, guess.type,
                             cause_at(h->a, NULL, &place, "hidden-use",
                                      "a definition of '%s' passes its bytes to '%s'",
                                      token_text(h->arena, first->name),
                                      token_text(h->arena, *reader)));
        }
    }
}

static void judge_file(struct analysis *a, const struct names *names, const char *file)
{
    struct arena scratch = {0};
    struct hidden h = {.a = a,
                       .names = names,
                       .arena = &scratch,
                       .file = file,
                       .where = "an argument that a macro drops",
                       .is_scanned = true};
    const struct text *source = source_text(a->program, file);
    tokens all = lex_all(&scratch, text_string(source), 0, (uint32_t)source->len);
    EACH (const struct token, token, all) {
        if (token->kind != TOKEN_WORD || !token_is(token[1], "("))
            continue;
        const struct macro *macro = macro_named(names->macros, *token);
        if (macro && macro->other)
            judge_arguments(&h, macro, token + 1);
        if ((token_is(*token, "assert") || drops_an_argument(macro)) && is_hidden(&h, *token)) {
            tokens dropped =
                lex_all(&scratch, source->bytes, token[1].start, token_match(token + 1)->end);
            judge_hidden_tokens(&h, dropped.at);
            judge_hidden_lives(&h, dropped.at);
        }
    }
    arena_free(&scratch);
}

void judge_macro_calls(struct analysis *a, const struct names *names)
{
    EACH (const char *, file, names->macros->files)
        judge_file(a, names, *file);
}
