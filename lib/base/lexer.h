/* Splits C text into tokens, without preprocessing it and in any ASCII-compatible encoding. */
#ifndef BASE_LEXER_H
#define BASE_LEXER_H

#include "base/text.h"

enum token_kind {
    TOKEN_END,
    TOKEN_WORD,
    TOKEN_NUMBER,
    TOKEN_STRING, /* or a character constant */
    TOKEN_MARK,   /* one character of punctuation, or ->, ==, ## */
    TOKEN_COMMENT,
    TOKEN_DIRECTIVE /* from the # to the end of its last line */
};

struct token {
    enum token_kind kind;
    uint32_t start, end;
    bool starts_line;
    const char *text; /* not terminated */
};

struct lexer {
    const char *bytes;
    uint32_t at, end;
    bool at_line_start;
};

typedef VEC(struct token) tokens;

/* The bytes must be followed by a NUL. */
struct lexer lexer_at(const char *bytes, uint32_t start, uint32_t end);
struct token lex(struct lexer *lexer);
/* The next token that is no comment. */
struct token lex_code(struct lexer *lexer);
/* All but the comments, and then one TOKEN_END. */
tokens lex_all(struct arena *arena, const char *bytes, uint32_t start, uint32_t end);

bool token_is(struct token token, const char *text);
bool token_in(struct token token, const char *words);
const char *token_text(struct arena *arena, struct token token);
/* 1 for an opening bracket of any kind, -1 for a closing one, otherwise 0. */
int token_nesting(struct token token);
/* The bracket that closes the one at `open`, or the TOKEN_END. */
const struct token *token_match(const struct token *open);
/* Whether the token is a directive with one of the blank-separated names. */
bool directive_in(struct token token, const char *names);

uint32_t line_start(const char *bytes, uint32_t offset);

#endif
