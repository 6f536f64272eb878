#include "rewrite/operand.h"

#include "model/source_text.h"

enum { MOST_NESTING = 8 };

static const char keywords[] = "return sizeof else do case if while for switch typeof __typeof__ "
                               "__typeof _Alignof __alignof__ __extension__";

static bool is_name(const struct token *token)
{
    return token->kind == TOKEN_WORD && !token_in(*token, keywords);
}

static const struct token *opening(const struct token *first, const struct token *close)
{
    int depth = token_nesting(*close);
    while (depth && close > first)
        depth += token_nesting(*--close);
    return depth ? NULL : close;
}

/* Whether what is before the bracket is called by it. After `)`, only `(*function)` is. */
static bool is_call(const struct token *first, const struct token *open)
{
    if (open == first || !token_is(open[-1], ")"))
        return open > first && (is_name(open - 1) || token_is(open[-1], "]"));
    const struct token *before = opening(first, open - 1);
    return before && token_is(before[1], "*") &&
           (before == first || !token_in(before[-1], "if while for switch"));
}

static bool is_step(const struct token *first, const struct token *last)
{
    return last > first && token_in(*last, "+ -") && *last[-1].text == *last->text &&
           last[-1].end == last->start;
}

const struct token *operand_start(const struct token *first, const struct token *sign)
{
    for (const struct token *at = sign; at && at > first;) {
        at--;
        if (is_step(first, at) || (is_name(at) && at > first && token_in(at[-1], ". -> ##"))) {
            at--;
        } else if (token_in(*at, ") ]")) {
            at = opening(first, at);
            if (at && token_is(*at, "(") && !is_call(first, at))
                return at;
        } else {
            return is_name(at) ? at : NULL;
        }
    }
    return NULL;
}

struct inquiry {
    struct program *program;
    struct place *place;
    int depth;
};

static bool is_loose(struct inquiry q, const struct macro *macro, struct token parameter);

/* `outer` is the macro whose body the tokens are, or NULL. */
static bool is_loose_in(struct inquiry q, const struct macro *macro, uint32_t number,
                        const char *file, const struct token *at, const struct macro *outer)
{
    for (; at->kind != TOKEN_END; at++) {
        if (token_key(*at) != token_key(macro->name) || !token_is(at[1], "("))
            continue;
        const struct token *first = at + 2, *end = argument_end(first);
        for (uint32_t i = 0; i < number && token_is(*end, ","); i++)
            end = argument_end(first = end + 1);
        *q.place = source_place(q.program, file, at->start);
        if (operand_start(first, end) != first || (outer && is_loose(q, outer, *first)))
            return true;
    }
    return false;
}

static bool is_loose(struct inquiry q, const struct macro *macro, struct token parameter)
{
    const struct macros *macros = program_macros(q.program);
    uint32_t number = macro_parameter(macro, parameter);
    if (number == NONE)
        return false;
    bool is_found = ++q.depth > MOST_NESTING;
    for (size_t i = 0; !is_found && i < macros->files.len; i++) {
        const struct text *source = source_text(q.program, macros->files.at[i]);
        if (!memmem(source->bytes, source->len, macro->name.text,
                    macro->name.end - macro->name.start))
            continue;
        struct arena scratch = {0};
        tokens code = lex_all(&scratch, source->bytes, 0, (uint32_t)source->len);
        is_found = is_loose_in(q, macro, number, macros->files.at[i], code.at, NULL);
        arena_free(&scratch);
    }
    EACH (struct macro *const, outer, macros->all)
        if (!is_found && *outer != macro)
            is_found = is_loose_in(q, macro, number, (*outer)->file, (*outer)->body, *outer);
    return is_found;
}

bool has_loose_argument(struct program *program, const struct macro *macro, struct token token,
                        struct place *place)
{
    return is_loose((struct inquiry){program, place, 0}, macro, token);
}
