#include "rewrite/names.h"

#include "model/macros.h"

static void take_names(struct editor *editor, const char *bytes, uint32_t start, uint32_t end)
{
    struct lexer lexer = {bytes, start, end, !start};
    for (struct token token = lex(&lexer); token.kind != TOKEN_END; token = lex(&lexer))
        if (token.kind == TOKEN_WORD)
            map_add(editor->arena, &editor->names, token_key(token));
        else if (token.kind == TOKEN_DIRECTIVE)
            take_names(editor, bytes, token.start + 1, token.end);
}

const char *fresh_name(struct editor *editor, const char *wanted)
{
    if (!editor->names.len) {
        take_names(editor, pool_header, 0, (uint32_t)strlen(pool_header));
        take_names(editor, groups_header, 0, (uint32_t)strlen(groups_header));
        EACH (const char *, file, program_macros(editor->program)->files) {
            const struct text *source = source_text(editor->program, *file);
            take_names(editor, source->bytes, 0, (uint32_t)source->len);
        }
    }
    const char *name = wanted;
    for (int number = 2; !map_add(editor->arena, &editor->names, hash_string(0, name)); number++)
        name = arena_printf(editor->arena, "%s%d", wanted, number);
    return name;
}
