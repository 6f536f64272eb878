#include "rewrite/names.h"

#include "model/macros.h"

/* Those in directives too. */
static void add_tokens(struct arena *arena, struct lexer lexer, tokens *all)
{
    for (struct token token = lex_code(&lexer); token.kind != TOKEN_END; token = lex_code(&lexer))
        if (token.kind == TOKEN_DIRECTIVE)
            add_tokens(arena, (struct lexer){lexer.bytes, token.start + 1, token.end, false}, all);
        else
            PUSH(arena, *all, token);
}

static tokens tokens_of(struct arena *arena, const char *bytes, size_t length)
{
    tokens all = {0};
    add_tokens(arena, (struct lexer){bytes, 0, (uint32_t)length, true}, &all);
    return all;
}

static void take_names(struct arena *arena, struct map *names, const char *bytes, size_t length)
{
    struct arena scratch = {0};
    tokens all = tokens_of(&scratch, bytes, length);
    EACH (const struct token, token, all)
        if (token->kind == TOKEN_WORD)
            map_add(arena, names, token_key(*token));
    arena_free(&scratch);
}

const char *fresh_name(struct editor *editor, const char *wanted)
{
    if (!editor->names.len) {
        take_names(editor->arena, &editor->names, pool_header, strlen(pool_header));
        take_names(editor->arena, &editor->names, groups_header, strlen(groups_header));
        EACH (const char *, file, program_macros(editor->program)->files) {
            const struct text *source = source_text(editor->program, *file);
            take_names(editor->arena, &editor->names, source->bytes, source->len);
        }
    }
    const char *name = wanted;
    for (int number = 2; !map_add(editor->arena, &editor->names, hash_string(0, name)); number++)
        name = arena_printf(editor->arena, "%s%d", wanted, number);
    return name;
}

static bool declares_field(const struct program *program, const char *file, uint32_t offset)
{
    EACH (const struct record, record, program->records)
        for (uint32_t i = 0; record->place.file == file && i < record->field_count; i++)
            if (record->fields[i].name_start == offset)
                return true;
    return false;
}

static bool has_prefix(struct token token)
{
    return starts_with(token.text, "cf_") || starts_with(token.text, "CF_");
}

static void refuse_clashes_in(struct editor *editor, uint32_t record, const char *file,
                              const struct map *taken, struct map *told)
{
    const struct text *source = source_text(editor->program, file);
    struct arena scratch = {0};
    tokens all = tokens_of(&scratch, source->bytes, source->len);
    EACH (const struct token, token, all)
        if (has_prefix(*token) && map_has(taken, token_key(*token)) &&
            !(token > all.at && token_in(token[-1], ". ->")) &&
            !declares_field(editor->program, file, token->start) &&
            map_add(editor->arena, told, token_key(*token)))
            refuse(editor, record, source_place(editor->program, file, token->start),
                   "the allocator's header needs the name '%s' for itself; rename this",
                   token_text(editor->arena, *token));
    arena_free(&scratch);
}

void refuse_clashes(struct editor *editor, uint32_t record, bool has_groups)
{
    /* A project that includes the header means these names as the header does. */
    EACH (const struct source, source, editor->program->sources)
        if (is_pool_header(source->path) || ends_with(source->path, "/cachefit/pool.h"))
            return;
    struct map taken = {0}, told = {0};
    take_names(editor->arena, &taken, pool_header, strlen(pool_header));
    if (has_groups)
        take_names(editor->arena, &taken, groups_header, strlen(groups_header));
    EACH (const char *, file, program_macros(editor->program)->files)
        refuse_clashes_in(editor, record, *file, &taken, &told);
}
