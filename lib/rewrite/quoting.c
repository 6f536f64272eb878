#include "rewrite/quoting.h"

#include "model/macros.h"

enum { MAX_DEPTH = 6, QUOTED = 1, PASTED = 2 };

static bool has_any(const char *name, const char *const *parts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strcasestr(name, parts[i]))
            return true;
    return false;
}

/* An assertion shows its text only when it fails. */
static bool is_assertion(struct editor *editor, const struct macro *macro)
{
    static const char *const parts[] = {"assert", "check", "verify", "expect", "require", "ensure"};
    const struct token *token = macro->body;
    while (token->kind != TOKEN_END && !token_in(*token, "if ? | #"))
        token++;
    const char *name = token_text(editor->arena, macro->name);
    return strcasestr(name, "assert") ||
           (has_any(name, parts, COUNT(parts)) && token_in(*token, "if ? |"));
}

static unsigned treatment(struct editor *editor, const struct macro *macro, uint32_t argument,
                          int depth);

/* How the macros that are called around `token` treat it; `first` starts the text. */
static unsigned treatment_at(struct editor *editor, const struct token *first,
                             const struct token *token, int depth)
{
    const struct macros *macros = program_macros(editor->program);
    unsigned found = 0;
    uint32_t argument = 0;
    bool is_alone = token > first && token_in(token[-1], "( ,") && token_in(token[1], ") ,");
    for (int nesting = 0; token > first && (nesting || !token_is(token[-1], ";"));) {
        token--;
        nesting -= token_nesting(*token);
        argument += !nesting && token_is(*token, ",");
        if (nesting >= 0)
            continue;
        const struct macro *macro =
            token > first && token_is(*token, "(") ? macro_named(macros, token[-1]) : NULL;
        for (; macro; macro = macro->other)
            found |= treatment(editor, macro, argument, depth + 1) & (is_alone ? ~0U : QUOTED);
        nesting = 0;
        argument = 0;
        is_alone = false;
    }
    return found;
}

static unsigned treatment(struct editor *editor, const struct macro *macro, uint32_t argument,
                          int depth)
{
    unsigned found = 0;
    for (const struct token *token = macro->body; depth < MAX_DEPTH && token->kind != TOKEN_END;
         token++) {
        if (!macro_takes(macro, *token, argument))
            continue;
        found |= token_is(token[-1], "#") ? QUOTED : 0;
        bool drops_comma = token_is(token[-1], "##") && token_is(token[-2], ",");
        found |=
            !drops_comma && (token_is(token[-1], "##") || token_is(token[1], "##")) ? PASTED : 0;
        found |= treatment_at(editor, macro->body, token, depth);
    }
    return is_assertion(editor, macro) ? found & PASTED : found;
}

static const struct token *token_from(const tokens *all, uint32_t offset)
{
    size_t low = 0, high = all->len - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (all->at[middle].end <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return &all->at[low];
}

static bool is_quoted(struct editor *editor, const char *file, const tokens *all, uint32_t offset)
{
    const struct token *token = token_from(all, offset);
    if (token->kind != TOKEN_DIRECTIVE)
        return token->kind != TOKEN_END && treatment_at(editor, all->at, token, 0);
    const struct macro *macro =
        macro_at(program_macros(editor->program), (struct spelling){file, offset});
    token = macro ? macro->body : NULL;
    while (token && token->kind != TOKEN_END && token->end <= offset)
        token++;
    return token && token->kind != TOKEN_END && treatment_at(editor, macro->body, token, 0);
}

void refuse_quoted_edits(struct editor *editor)
{
    EACH (const struct edited_file, file, editor->files) {
        struct arena scratch = {0};
        const struct text *source = source_text(editor->program, file->path);
        tokens all = lex_all(&scratch, source->bytes, 0, (uint32_t)source->len);
        EACH (const struct edit, edit, file->edits)
            if (is_quoted(editor, file->path, &all, edit->span.start))
                refuse(editor, edit->record,
                       source_place(editor->program, file->path, edit->span.start),
                       "this text would change, and a macro quotes or pastes it");
        arena_free(&scratch);
    }
}
