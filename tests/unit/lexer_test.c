#include "suite.h"

#include "base/hash.h"
#include "base/lexer.h"

/* Each token as a letter for its kind and its text, with a bar after it. */
static const char *spelled(struct arena *arena, const char *source)
{
    static const char letters[] = {
        [TOKEN_WORD] = 'w', [TOKEN_NUMBER] = 'n',  [TOKEN_STRING] = 's',
        [TOKEN_MARK] = 'm', [TOKEN_COMMENT] = 'c', [TOKEN_DIRECTIVE] = 'd'};
    struct lexer lexer = lexer_at(source, 0, (uint32_t)strlen(source));
    struct text out = {.arena = arena};
    for (struct token token = lex(&lexer); token.kind != TOKEN_END; token = lex(&lexer))
        text_printf(&out, "%c:%s|", letters[token.kind], token_text(arena, token));
    return text_string(&out);
}

static const struct {
    const char *source, *tokens;
} examples[] = {
    {"", ""},
    {"p->x==1.5f", "w:p|m:->|w:x|m:==|n:1.5f|"},
    {"a.b caf\xc3\xa9 $x", "w:a|m:.|w:b|w:caf\xc3\xa9|w:$x|"},
    {"\"a\\\"/*\" '\\'' \"\\\\\"x", "s:\"a\\\"/*\"|s:'\\''|s:\"\\\\\"|w:x|"},
    {"a/*/ \" */b/c", "w:a|c:/*/ \" */|w:b|m:/|w:c|"},
    {"// one \\\n two\nx", "c:// one \\\n two|w:x|"},
    {"// one\r\nx", "c:// one|w:x|"},
    {"don't\nx", "w:don|s:'t|w:x|"},
    {"/* open", "c:/* open|"},
    {" # if A \\\r\n && B\r\nx # y", "d:# if A \\\r\n && B|w:x|m:#|w:y|"},
    {"#if A /* one\n two */ B\nx", "d:#if A /* one\n two */ B|w:x|"},
    {"\xef\xbb\xbf#pragma once", "d:#pragma once|"},
    {"a \\\n#b ## c", "w:a|m:#|w:b|m:##|w:c|"},
};

START_TEST(splits_text_into_tokens)
{
    struct arena arena = {0};
    ck_assert_str_eq(spelled(&arena, examples[_i].source), examples[_i].tokens);
    arena_free(&arena);
}
END_TEST

START_TEST(matches_brackets_past_comments_and_strings)
{
    struct arena arena = {0};
    const char source[] = "f(a[1], \")\", /* ) */ {b}) + (c";
    tokens all = lex_all(&arena, source, 0, sizeof source - 1);
    const struct token *close = token_match(&all.at[1]);
    ck_assert_str_eq(close->text, ") + (c");
    ck_assert_int_eq(token_match(close + 2)->kind, TOKEN_END);
    arena_free(&arena);
}
END_TEST

START_TEST(names_a_directive_by_its_whole_word)
{
    const char source[] = "# /* why */ ifdef A";
    struct lexer lexer = lexer_at(source, 0, sizeof source - 1);
    struct token token = lex(&lexer);
    ck_assert(directive_in(token, "if ifdef"));
    ck_assert(!directive_in(token, "if ifndef"));
}
END_TEST

START_TEST(stays_within_any_range_of_any_text)
{
    static const char alphabet[] = "\"'\\/*#\r\n a1.->=";
    uint64_t state = 1;
    for (int round = 0; round < 20000; round++) {
        char source[13] = "";
        for (size_t i = 0; i + 1 < sizeof source; i++)
            source[i] = alphabet[random_below(&state, sizeof alphabet - 1)];
        uint32_t end = (uint32_t)random_below(&state, sizeof source);
        uint32_t at = (uint32_t)random_below(&state, end + 1);
        struct lexer lexer = lexer_at(source, at, end);
        for (struct token token = lex(&lexer); token.kind != TOKEN_END; token = lex(&lexer)) {
            if (token.start < at || token.end <= token.start || token.end > end)
                ck_abort_msg("bytes %u to %u of: %s", token.start, token.end, source);
            at = token.end;
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, splits_text_into_tokens, 0, COUNT(examples));
    tcase_add_test(tests, matches_brackets_past_comments_and_strings);
    tcase_add_test(tests, names_a_directive_by_its_whole_word);
    tcase_add_test(tests, stays_within_any_range_of_any_text);
}
