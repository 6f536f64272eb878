#include "base/lexer.h"

#include <ctype.h>

/* The length of a backslash and line end at `at`, or 0. */
static uint32_t splice_length(const char *at)
{
    if (*at != '\\')
        return 0;
    return at[1] == '\n' ? 2 : at[1] == '\r' && at[2] == '\n' ? 3 : 0;
}

struct lexer lexer_at(const char *bytes, uint32_t start, uint32_t end)
{
    if (!start && starts_with(bytes, "\xef\xbb\xbf"))
        return (struct lexer){bytes, 3, end, true};
    uint32_t before = start;
    while (before && (bytes[before - 1] == ' ' || bytes[before - 1] == '\t'))
        before--;
    bool is_continued = (before > 1 && splice_length(bytes + before - 2) == 2) ||
                        (before > 2 && splice_length(bytes + before - 3) == 3);
    return (struct lexer){bytes, start, end,
                          (!before || bytes[before - 1] == '\n') && !is_continued};
}

static bool is_word_byte(char c)
{
    return isalnum((unsigned char)c) || c == '_' || c == '$' || (unsigned char)c >= 0x80;
}

static bool at_line_end(const struct lexer *l)
{
    const char *at = l->bytes + l->at;
    return l->at >= l->end || *at == '\n' || (*at == '\r' && at[1] == '\n');
}

static void skip_space(struct lexer *l)
{
    while (l->at < l->end) {
        uint32_t splice = splice_length(l->bytes + l->at);
        if (!splice && !isspace((unsigned char)l->bytes[l->at]))
            return;
        l->at_line_start |= l->bytes[l->at] == '\n';
        l->at += splice ? splice : 1;
    }
}

static void step(struct lexer *l)
{
    l->at += MAX(splice_length(l->bytes + l->at), 1);
}

static bool skip_comment(struct lexer *l)
{
    const char *at = l->bytes + l->at;
    if (at[0] != '/' || (at[1] != '/' && at[1] != '*') || l->at + 2 > l->end)
        return false;
    if (at[1] == '*') {
        const char *close = memmem(at + 2, l->end - l->at - 2, "*/", 2);
        l->at = close ? (uint32_t)(close - l->bytes) + 2 : l->end;
    }
    while (at[1] == '/' && !at_line_end(l))
        step(l);
    return true;
}

/* Skipped text may hold a lone apostrophe, so a literal never runs past its line. */
static bool skip_string(struct lexer *l)
{
    char quote = l->bytes[l->at];
    if (quote != '"' && quote != '\'')
        return false;
    for (l->at++; !at_line_end(l) && l->bytes[l->at] != quote; step(l))
        l->at += l->bytes[l->at] == '\\' && !splice_length(l->bytes + l->at);
    l->at += !at_line_end(l);
    return true;
}

static enum token_kind skip_token(struct lexer *l)
{
    const char *at = l->bytes + l->at;
    if (skip_comment(l))
        return TOKEN_COMMENT;
    if (skip_string(l))
        return TOKEN_STRING;
    if (*at == '#' && l->at_line_start) {
        while (!at_line_end(l))
            if (!skip_comment(l) && !skip_string(l))
                step(l);
        return TOKEN_DIRECTIVE;
    }
    if (!is_word_byte(*at)) {
        l->at += starts_with(at, "->") || starts_with(at, "==") || starts_with(at, "##") ? 2 : 1;
        return TOKEN_MARK;
    }
    bool is_number = isdigit((unsigned char)*at);
    while (l->at < l->end &&
           (is_word_byte(l->bytes[l->at]) || (is_number && l->bytes[l->at] == '.')))
        l->at++;
    return is_number ? TOKEN_NUMBER : TOKEN_WORD;
}

struct token lex(struct lexer *l)
{
    skip_space(l);
    struct token token = {TOKEN_END, l->end, l->end, l->at_line_start, l->bytes + l->end};
    if (l->at >= l->end)
        return token;
    token.start = l->at;
    token.text = l->bytes + l->at;
    token.kind = skip_token(l);
    token.end = MIN(l->at, l->end);
    l->at_line_start = false;
    return token;
}

struct token lex_code(struct lexer *lexer)
{
    struct token token = lex(lexer);
    while (token.kind == TOKEN_COMMENT) {
        lexer->at_line_start = token.starts_line;
        token = lex(lexer);
    }
    return token;
}

tokens lex_all(struct arena *arena, const char *bytes, uint32_t start, uint32_t end)
{
    struct lexer lexer = lexer_at(bytes, start, end);
    tokens all = {0};
    do
        PUSH(arena, all, lex_code(&lexer));
    while (LAST(all).kind != TOKEN_END);
    return all;
}

bool token_is(struct token token, const char *text)
{
    size_t length = token.end - token.start;
    return *token.text == *text && strlen(text) == length && !memcmp(token.text, text, length);
}

bool token_in(struct token token, const char *words)
{
    char word[64] = "";
    if (token.end - token.start < sizeof word)
        memcpy(word, token.text, token.end - token.start);
    return one_of(word, words);
}

const char *token_text(struct arena *arena, struct token token)
{
    return arena_copy(arena, token.text, token.end - token.start);
}

int token_nesting(struct token token)
{
    if (token.kind != TOKEN_MARK)
        return 0;
    char c = *token.text;
    return (c == '(' || c == '[' || c == '{') - (c == ')' || c == ']' || c == '}');
}

const struct token *token_match(const struct token *open)
{
    for (int depth = token_nesting(*open); depth > 0 && open->kind != TOKEN_END;)
        depth += token_nesting(*++open);
    return open;
}

bool directive_in(struct token token, const char *names)
{
    if (token.kind != TOKEN_DIRECTIVE)
        return false;
    struct lexer inside = {token.text, 1, token.end - token.start, false};
    return token_in(lex_code(&inside), names);
}

uint32_t line_start(const char *bytes, uint32_t offset)
{
    while (offset && bytes[offset - 1] != '\n')
        offset--;
    return offset;
}
