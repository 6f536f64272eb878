#include "rewrite/syntax.h"

#include <ctype.h>

static struct lexer lexer_from(struct editor *editor, struct spelling at)
{
    const struct text *source = source_text(editor->program, at.file);
    return (struct lexer){source->bytes, at.offset, (uint32_t)source->len, false};
}

struct token token_at(struct editor *editor, struct spelling at)
{
    struct lexer lexer = lexer_from(editor, at);
    return lex_code(&lexer);
}

char byte_before(struct editor *editor, struct spelling at)
{
    const char *bytes = source_text(editor->program, at.file)->bytes;
    while (at.offset && isspace((unsigned char)bytes[at.offset - 1]))
        at.offset--;
    if (!at.offset)
        return 0;
    return bytes[at.offset - 1];
}

struct token find_stop(struct editor *editor, struct spelling from, const char *stops,
                       uint32_t *end)
{
    struct lexer lexer = lexer_from(editor, from);
    *end = from.offset;
    for (int depth = 0;;) {
        struct token token = lex_code(&lexer);
        if (token.kind == TOKEN_END ||
            (!depth && (token_nesting(token) < 0 || token_in(token, stops))))
            return token;
        depth += token_nesting(token);
        *end = token.end;
    }
}

static bool has_blank_line(const char *bytes, uint32_t start, uint32_t end)
{
    const char *first = memchr(bytes + start, '\n', end - start);
    return first && memchr(first + 1, '\n', (size_t)(bytes + end - first - 1));
}

uint32_t statement_start(struct editor *editor, struct spelling at)
{
    const char *bytes = source_text(editor->program, at.file)->bytes;
    uint32_t start = NONE, previous_end = 0;
    struct lexer lexer = lexer_at(bytes, 0, at.offset + 1);
    for (struct token token = lex(&lexer); token.kind != TOKEN_END; token = lex(&lexer)) {
        if (has_blank_line(bytes, previous_end, token.start))
            start = NONE;
        if (start == NONE && (token.kind != TOKEN_COMMENT || token.starts_line))
            start = token.start;
        if (token.kind == TOKEN_DIRECTIVE || token_in(token, "; { }"))
            start = NONE;
        previous_end = token.end;
    }
    return start == NONE ? at.offset : start;
}

uint32_t statement_end(struct editor *editor, struct spelling at)
{
    uint32_t end;
    end = find_stop(editor, at, ";", &end).end;
    struct lexer lexer = lexer_from(editor, (struct spelling){at.file, end});
    struct token next = lex(&lexer);
    return next.kind == TOKEN_COMMENT && !next.starts_line ? next.end : end;
}

struct spelling outermost_start(const struct program *program, uint32_t record)
{
    const struct record *inner = &program->records.at[record];
    uint32_t start = inner->start;
    EACH (const struct record, other, program->records)
        if (other->place.file == inner->place.file && other->start < start &&
            other->end >= inner->end)
            start = other->start;
    return (struct spelling){inner->place.file, start};
}

const char *indent_at(struct editor *editor, struct spelling at)
{
    const char *bytes = source_text(editor->program, at.file)->bytes;
    const char *line = bytes + line_start(bytes, at.offset);
    return arena_copy(editor->arena, line, strspn(line, " \t"));
}

const char *with_line_ends(struct editor *editor, const char *file, const char *text)
{
    const char *line_end = source_line_end(source_text(editor->program, file));
    struct text out = {.arena = editor->arena};
    for (const char *at = text; *at; at++)
        if (*at == '\n' && (at == text || at[-1] != '\r'))
            text_puts(&out, line_end);
        else
            text_add(&out, at, 1);
    return text_string(&out);
}
