#include "model/body.h"

#include "model/source_text.h"

struct parser {
    struct arena *arena;
    const char *bytes;
    const struct record *record;
    uint32_t next_field;
    const char *problem;
};

static const char if_directives[] = "if ifdef ifndef";

static pieces parse_pieces(struct parser *p, struct span span);

static struct token peek(struct lexer lexer)
{
    return lex(&lexer);
}

static uint32_t column_of(const struct parser *p, struct token token)
{
    return token.start - line_start(p->bytes, token.start);
}

/* Comments on the same line, and those that continue them in the same column. */
static uint32_t skip_side_comments(const struct parser *p, struct lexer *lexer, uint32_t end)
{
    uint32_t column = NONE;
    for (struct token next = peek(*lexer); next.kind == TOKEN_COMMENT; next = peek(*lexer)) {
        if (next.starts_line && column_of(p, next) != column)
            break;
        column = column_of(p, next);
        end = lex(lexer).end;
    }
    return end;
}

static uint32_t fields_before(const struct parser *p, uint32_t offset)
{
    uint32_t field = p->next_field;
    while (field < p->record->field_count && p->record->fields[field].start < offset)
        field++;
    return field - p->next_field;
}

/* A macro may declare fields and supply their last semicolon itself. */
static bool follows_macro_fields(const struct parser *p, struct token last, struct token next)
{
    uint32_t count = fields_before(p, next.start), field = p->next_field + count;
    if (!count || !p->record->fields[field - 1].from_macro || !next.starts_line ||
        !(last.kind == TOKEN_WORD || token_is(last, ")")))
        return false;
    return next.kind == TOKEN_DIRECTIVE ||
           (field < p->record->field_count && p->record->fields[field].start == next.start);
}

/* Reads to the end of a declaration, a conditional group or a lone directive. */
static uint32_t skip_code(struct parser *p, struct lexer *lexer, struct piece *piece)
{
    int depth = 0, conditions = 0;
    bool is_complete = true;
    for (;;) {
        struct token token = lex_code(lexer);
        if (directive_in(token, "include pragma"))
            p->problem = "its body has an #include or #pragma";
        piece->is_conditional |= !depth && directive_in(token, if_directives);
        conditions += directive_in(token, if_directives) - directive_in(token, "endif");
        depth += token_nesting(token);

        struct lexer ahead = *lexer;
        struct token next = lex_code(&ahead);
        if (token.kind != TOKEN_DIRECTIVE)
            is_complete = token_is(token, ";") || follows_macro_fields(p, token, next);
        if (next.kind == TOKEN_END || (is_complete && !depth && !conditions))
            return token.end;
    }
}

static void find_type_definition(const struct token *token, struct piece *piece)
{
    for (; token->kind != TOKEN_END && !token_is(*token, "{"); token = token_match(token) + 1) {
        if (token_in(*token, "struct union enum"))
            piece->type_name = (struct span){token->start, token->start};
        else if (token->kind == TOKEN_WORD)
            piece->type_name.end = token->end;
        if (token_match(token)->kind == TOKEN_END)
            break;
    }
    const struct token *last = token_is(*token, "{") ? token_match(token) : NULL;
    if (!last || last->kind == TOKEN_END || !piece->type_name.start) {
        piece->type_name = (struct span){0};
        return;
    }
    while (token_in(last[1], "__attribute__ __attribute") && token_is(last[2], "(") &&
           token_match(last + 2)->kind != TOKEN_END)
        last = token_match(last + 2);
    piece->type_definition = (struct span){piece->type_name.start, last->end};
}

static bool find_declarators(struct parser *p, const struct token *token, struct piece *piece)
{
    const struct field *fields = p->record->fields + piece->first_field;
    const struct token *first = token;
    while (token->kind != TOKEN_END && !token_in(*token, "* :") &&
           token_match(token)->end <= fields->name_start && token_match(token)->kind != TOKEN_END)
        token = token_match(token) + 1;
    if (token == first)
        return false;
    piece->specifiers = (struct span){first->start, token[-1].end};
    piece->declarators = NEW(p->arena, struct span, piece->field_count);

    for (uint32_t i = 0; i < piece->field_count; i++, token++) {
        uint32_t start = token->start;
        for (; !token_in(*token, ", ;"); token = token_match(token) + 1)
            if (token->kind == TOKEN_DIRECTIVE || token_match(token)->kind == TOKEN_END)
                return false;
        piece->declarators[i] = (struct span){start, token[-1].end};
        bool is_named_here = fields[i].name_start >= start && fields[i].name_start < token->start;
        if (*fields[i].name && (fields[i].from_macro || !is_named_here))
            return false;
    }
    return token->kind == TOKEN_END;
}

static bool is_plain_guard(const tokens *code)
{
    size_t count = 0;
    EACH (const struct token, token, *code)
        count += directive_in(*token, "if ifdef ifndef elif elifdef elifndef else endif");
    return count == 2 && directive_in(code->at[0], if_directives) &&
           directive_in(code->at[code->len - 2], "endif");
}

static void classify(struct parser *p, struct piece *piece)
{
    tokens code = lex_all(p->arena, p->bytes, piece->code.start, piece->code.end);
    if (piece->field_count > 1 && is_plain_guard(&code)) {
        piece->kind = PIECE_GUARD;
        piece->inside =
            (struct span){code.at[0].end, line_start(p->bytes, code.at[code.len - 2].start)};
        piece->inner = parse_pieces(p, piece->inside);
    } else if (piece->field_count && !piece->is_conditional) {
        find_type_definition(code.at, piece);
        /* Declarators cannot be parted from a type that has no name to be used by. */
        bool is_nameless =
            piece->type_definition.end && piece->type_name.end == piece->type_name.start;
        if (piece->field_count > 1 && !is_nameless && find_declarators(p, code.at, piece))
            piece->kind = PIECE_DECLARATION;
    }
}

static pieces parse_pieces(struct parser *p, struct span span)
{
    pieces all = {0};
    struct lexer lexer = lexer_at(p->bytes, span.start, span.end);
    for (uint32_t gap = span.start;; gap = LAST(all).all.end) {
        struct lexer ahead = lexer;
        struct token first = lex_code(&ahead);
        if (first.kind == TOKEN_END)
            return all;
        struct piece piece = {
            .gap = gap, .all.start = peek(lexer).start, .code.start = first.start};
        piece.code.end = skip_code(p, &lexer, &piece);
        piece.all.end = skip_side_comments(p, &lexer, piece.code.end);
        piece.first_field = p->next_field;
        piece.field_count = fields_before(p, piece.code.end);
        classify(p, &piece);
        p->next_field = piece.first_field + piece.field_count;
        PUSH(p->arena, all, piece);
    }
}

static bool find_braces(const struct parser *p, struct span *inside)
{
    tokens all = lex_all(p->arena, p->bytes, p->record->start, p->record->end);
    const struct token *open = all.at;
    while (token_match(open)->kind != TOKEN_END && !token_is(*open, "{"))
        open = token_match(open) + 1;
    if (!token_is(*open, "{") || token_match(open)->kind == TOKEN_END)
        return false;
    struct lexer lexer = lexer_at(p->bytes, open->end, token_match(open)->start);
    *inside = (struct span){open->end, lexer.end};
    uint32_t after_comments = skip_side_comments(p, &lexer, open->end);
    if (peek(lexer).starts_line)
        inside->start = after_comments;
    return true;
}

const char *body_parse(struct program *program, uint32_t record, struct body *body)
{
    const struct record *r = &program->records.at[record];
    const struct text *source = source_text(program, r->place.file);
    struct parser parser = {program->arena, source->bytes, r, 0, NULL};
    if (r->from_macro)
        return "it is defined by a macro";
    if (r->end > source->len || !find_braces(&parser, &body->inside))
        return "its braces come from a macro or differ between #if branches";
    body->pieces = parse_pieces(&parser, body->inside);
    if (!parser.problem && parser.next_field != r->field_count)
        return "its fields are not all written in its body";
    return parser.problem;
}
