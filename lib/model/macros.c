#include "model/macros.h"

#include "base/path.h"
#include "model/source_text.h"

static void read_parameters(struct arena *arena, struct macro *macro)
{
    const struct token *close = token_match(macro->body);
    for (const struct token *token = macro->body + 1; token < close; token++) {
        if (token->kind == TOKEN_WORD)
            PUSH(arena, macro->parameters, token_text(arena, *token));
        else if (token_is(*token, ".") && token_in(token[-1], "( ,"))
            PUSH(arena, macro->parameters, "__VA_ARGS__");
        macro->is_variadic |= token_is(*token, ".");
    }
    macro->takes_arguments = true;
    macro->body = close + (close->kind != TOKEN_END);
}

static void add_macro(struct arena *arena, struct macros *macros, const char *file,
                      struct token directive)
{
    tokens all =
        lex_all(arena, directive.text - directive.start, directive.start + 1, directive.end);
    if (all.len < 3)
        return;
    struct macro *macro = NEW(arena, struct macro, 1);
    *macro =
        (struct macro){.file = file, .directive = directive, .name = all.at[1], .body = all.at + 2};
    if (token_is(*macro->body, "(") && macro->body->start == macro->name.end)
        read_parameters(arena, macro);
    uint32_t *first = map_slot(arena, &macros->by_name, token_key(macro->name));
    macro->other = *first == NONE ? NULL : macros->all.at[*first];
    *first = (uint32_t)macros->all.len;
    PUSH(arena, macros->all, macro);
}

const struct macros *program_macros(struct program *program)
{
    if (program->macros)
        return program->macros;
    struct macros *macros = NEW(program->arena, struct macros, 1);
    struct map seen = {0};
    EACH (const struct source, source, program->sources)
        if (map_add(program->arena, &seen, (uintptr_t)source->path) &&
            path_within(source->path, program->root) && !is_pool_header(source->path))
            PUSH(program->arena, macros->files, source->path);
    strings_sort(&macros->files);
    EACH (const char *, file, macros->files) {
        const struct text *text = source_text(program, *file);
        struct lexer lexer = lexer_at(text_string(text), 0, (uint32_t)text->len);
        for (struct token token = lex(&lexer); token.kind != TOKEN_END; token = lex(&lexer))
            if (directive_in(token, "define"))
                add_macro(program->arena, macros, *file, token);
    }
    return program->macros = macros;
}

const struct macro *macro_named(const struct macros *macros, struct token name)
{
    uint32_t index = name.kind == TOKEN_WORD ? map_get(&macros->by_name, token_key(name)) : NONE;
    return index == NONE ? NULL : macros->all.at[index];
}

const struct macro *macro_at(const struct macros *macros, struct spelling at)
{
    EACH (struct macro *const, macro, macros->all)
        if ((*macro)->file == at.file && (*macro)->directive.start <= at.offset &&
            at.offset < (*macro)->directive.end)
            return *macro;
    return NULL;
}

uint32_t macro_parameter(const struct macro *macro, struct token token)
{
    for (uint32_t i = 0; token.kind == TOKEN_WORD && i < macro->parameters.len; i++)
        if (token_is(token, macro->parameters.at[i]))
            return i;
    return NONE;
}

bool macro_uses(const struct macro *macro, uint32_t argument)
{
    for (const struct token *token = macro->body; token->kind != TOKEN_END; token++)
        if (macro_takes(macro, *token, argument))
            return true;
    return false;
}

const struct token *argument_end(const struct token *token)
{
    while (token->kind != TOKEN_END && token_nesting(*token) >= 0 && !token_is(*token, ",")) {
        token = token_match(token);
        token += token->kind != TOKEN_END;
    }
    return token;
}
