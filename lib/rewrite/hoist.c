#include "rewrite/hoist.h"

#include "rewrite/syntax.h"

/* The tag of a defined type, and for an enum its constants. */
static strings names_defined(struct editor *editor, const char *bytes, const struct piece *piece)
{
    tokens all =
        lex_all(editor->arena, bytes, piece->type_definition.start, piece->type_definition.end);
    strings names = {0};
    for (size_t i = 1; i < all.len; i++) {
        bool is_constant = token_is(all.at[0], "enum") && token_in(all.at[i - 1], "{ ,");
        bool is_tag = token_is(all.at[i + (i + 1 < all.len)], "{") &&
                      !token_in(all.at[i], "struct union enum");
        if (all.at[i].kind == TOKEN_WORD && (is_constant || is_tag))
            PUSH(editor->arena, names, token_text(editor->arena, all.at[i]));
    }
    return names;
}

static bool mentions(struct editor *editor, const char *bytes, struct span span,
                     const strings *names)
{
    struct lexer lexer = lexer_at(bytes, span.start, span.end);
    for (struct token token = lex_code(&lexer); token.kind != TOKEN_END; token = lex_code(&lexer))
        if (token.kind == TOKEN_WORD && strings_have(names, token_text(editor->arena, token)))
            return true;
    return false;
}

struct hoister {
    struct editor *editor;
    const char *bytes;
    const pieces *all;
    uint32_t *position; /* of each field in the new order */
    bool *hoisted;      /* by piece */
};

static bool must_hoist(const struct hoister *h, const struct piece *piece)
{
    uint32_t position = h->position[piece->first_field];
    for (uint32_t i = 1; i < piece->field_count; i++)
        if (h->position[piece->first_field + i] != position + i)
            return true;
    strings names = names_defined(h->editor, h->bytes, piece);
    for (const struct piece *later = piece + 1; later < h->all->at + h->all->len; later++) {
        bool comes_first = h->hoisted[later - h->all->at];
        for (uint32_t i = 0; i < later->field_count; i++)
            comes_first |= h->position[later->first_field + i] < position;
        if (comes_first && mentions(h->editor, h->bytes, later->code, &names))
            return true;
    }
    return false;
}

static const char *reindent(struct editor *editor, const char *text, const char *from,
                            const char *to)
{
    struct text out = {.arena = editor->arena};
    for (; *text; text++) {
        text_add(&out, text, 1);
        if (*text == '\n' && starts_with(text + 1, from)) {
            text += strlen(from);
            text_puts(&out, to);
        }
    }
    return text_string(&out);
}

static void hoist(struct editor *editor, uint32_t record, const struct piece *piece)
{
    const char *file = editor->program->records.at[record].place.file;
    const struct text *source = source_text(editor->program, file);
    uint32_t above = statement_start(editor, outermost_start(editor->program, record));
    const char *indent = indent_at(editor, (struct spelling){file, above}),
               *end = source_line_end(source);
    const char *definition =
        reindent(editor, edited_text(editor, file, piece->type_definition),
                 indent_at(editor, (struct spelling){file, piece->code.start}), indent);
    edit_insert(editor, record, file, above,
                arena_printf(editor->arena, "%s;%s%s%s", definition, end, end, indent));
    edit_cover(editor, record, file, piece->type_definition,
               edited_text(editor, file, piece->type_name));
}

void hoist_types(struct editor *editor, uint32_t record, const struct body *body,
                 const uint32_t *order)
{
    const struct record *r = &editor->program->records.at[record];
    struct hoister h = {editor, source_text(editor->program, r->place.file)->bytes, &body->pieces,
                        NEW(editor->arena, uint32_t, r->field_count),
                        NEW(editor->arena, bool, body->pieces.len)};
    for (uint32_t i = 0; i < r->field_count; i++)
        h.position[order[i]] = i;
    for (size_t i = body->pieces.len; i-- > 0;) {
        const struct piece *piece = &body->pieces.at[i];
        h.hoisted[i] = piece->type_name.end > piece->type_name.start && must_hoist(&h, piece);
    }
    for (size_t i = 0; i < body->pieces.len; i++)
        if (h.hoisted[i])
            hoist(editor, record, &body->pieces.at[i]);
}
