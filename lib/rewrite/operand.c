#include "rewrite/operand.h"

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
