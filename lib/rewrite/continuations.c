#include "rewrite/continuations.h"

#include "rewrite/spacing.h"

struct line {
    const char *start, *code_end, *backslash;
    int column; /* of the backslash */
};

typedef VEC(struct line) lines;

static lines continued_lines(struct arena *arena, const char *start, const char *end)
{
    lines all = {0};
    for (const char *next; (next = memchr(start, '\n', (size_t)(end - start))); start = next + 1) {
        struct line line = {.start = start, .backslash = next - 1 - (next[-1] == '\r')};
        if (line.backslash < start || *line.backslash != '\\')
            continue;
        for (line.code_end = line.backslash; line.code_end > start && line.code_end[-1] == ' ';)
            line.code_end--;
        line.column = column_after(0, start, (size_t)(line.backslash - start));
        PUSH(arena, all, line);
    }
    return all;
}

/* The column that at least two backslashes and half of all are padded to, or 0. */
static int usual_column(const lines *all)
{
    EACH (const struct line, line, *all) {
        size_t count = 0;
        EACH (const struct line, other, *all)
            count += other->column == line->column;
        if (count >= 2 && 2 * count >= all->len && line->backslash - line->code_end > 1)
            return line->column;
    }
    return 0;
}

struct text align_continuations(const struct text *before, const struct text *after)
{
    struct text out = {.arena = after->arena};
    const char *at = text_string(after);
    struct lexer lexer = lexer_at(at, 0, (uint32_t)after->len);
    for (struct token token = lex(&lexer); token.kind != TOKEN_END; token = lex(&lexer)) {
        size_t length = token.end - token.start;
        if (token.kind != TOKEN_DIRECTIVE || !memchr(token.text, '\n', length) ||
            memmem(before->bytes, before->len, token.text, length))
            continue;
        lines all = continued_lines(out.arena, after->bytes + line_start(after->bytes, token.start),
                                    token.text + length);
        int column = usual_column(&all);
        for (size_t i = 0; column && i < all.len; i++) {
            struct line line = all.at[i];
            int blanks = (int)(line.backslash - line.code_end);
            text_add(&out, at, (size_t)(line.code_end - at));
            text_printf(&out, "%*s", MAX(blanks + column - line.column, MIN(blanks, 1)), "");
            at = line.backslash;
        }
    }
    text_add(&out, at, (size_t)(text_string(after) + after->len - at));
    return out;
}
