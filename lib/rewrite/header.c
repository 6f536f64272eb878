/* Adds the allocator's header to the project, and includes it where it is needed. */
#include "rewrite/conversion.h"

#include "base/file.h"
#include "base/path.h"
#include "rewrite/names.h"

/* The end of the last #include before the offset that is at file scope and is certain to have been
 * read by then; or 0. */
static uint32_t last_include(struct editor *editor, struct spelling before)
{
    struct lexer lexer =
        lexer_at(source_text(editor->program, before.file)->bytes, 0, before.offset);
    indexes outer = {0}; /* the answer as it stood at each open #if */
    uint32_t found = 0;
    int depth = 0;
    bool is_between = true;
    for (struct token token = lex_code(&lexer); token.kind != TOKEN_END; token = lex_code(&lexer)) {
        depth += token_nesting(token);
        if (directive_in(token, "if ifdef ifndef"))
            PUSH(editor->arena, outer, found);
        else if (outer.len && directive_in(token, "else elif elifdef elifndef"))
            found = LAST(outer);
        else if (outer.len && directive_in(token, "endif"))
            found = outer.at[--outer.len];
        else if (directive_in(token, "include") && !depth && is_between)
            found = token.end;
        if (token.kind != TOKEN_DIRECTIVE)
            is_between = token_in(token, "; }");
    }
    return found;
}

/* The start of the declaration or directive at file scope that holds the offset. */
static uint32_t top_level_start(struct editor *editor, struct spelling at)
{
    const struct text *source = source_text(editor->program, at.file);
    struct lexer lexer = lexer_at(source->bytes, 0, (uint32_t)source->len);
    uint32_t start = 0;
    bool is_between = true;
    for (int depth = 0;;) {
        struct token token = lex_code(&lexer);
        start = is_between ? token.start : start;
        if (token.end > at.offset || token.kind == TOKEN_END)
            return token.kind == TOKEN_DIRECTIVE
                       ? start
                       : statement_start(editor, (struct spelling){at.file, start});
        depth += token_nesting(token);
        is_between =
            !depth && (token_in(token, "; }") || (is_between && token.kind == TOKEN_DIRECTIVE));
    }
}

static void include_before(struct editor *editor, uint32_t record, struct spelling use,
                           const char *header)
{
    const char *line =
        arena_printf(editor->arena, "#include \"%s\"",
                     path_relative(editor->arena, header, path_folder(editor->arena, use.file)));
    const char *bytes = source_text(editor->program, use.file)->bytes;
    if (memmem(bytes, use.offset, line, strlen(line)))
        return;
    uint32_t after = last_include(editor, use), at = after ? after : top_level_start(editor, use);
    bool starts_line = at == line_start(bytes, at);
    line = arena_printf(editor->arena, after ? "\n%s" : starts_line ? "%s\n\n" : "\n%s\n\n", line);
    edit_prepend(editor, record, use.file, at, with_line_ends(editor, use.file, line));
}

static const char *header_path(struct editor *editor, const struct conversion *first,
                               const char *name)
{
    const char *beside = first->record->place.file;
    EACH (const struct source, source, editor->program->sources)
        if (is_pool_header(source->path) && path_within(source->path, editor->program->root))
            beside = source->path;
    return program_intern(editor->program, arena_printf(editor->arena, "%s/%s",
                                                        path_folder(editor->arena, beside), name));
}

static void add_file(struct editor *editor, const struct conversion *c, const char *header,
                     const char *content, const char *guard)
{
    if (!file_exists(header)) {
        struct text text = {.arena = editor->arena};
        text_puts(&text, with_line_ends(editor, c->record->place.file, content));
        PUSH(editor->arena, editor->result.files, (struct changed_file){header, NULL, text});
    } else if (!strstr(source_text(editor->program, header)->bytes, guard)) {
        refuse(editor, c->plan->record, (struct place){header, 1, 1},
               "this file is in the way of the allocator's header");
    }
}

/* Returns the header to include. That for groups includes the other. */
static const char *add_files(struct editor *editor, const conversions *all,
                             const struct conversion *first)
{
    const char *header = header_path(editor, first, POOL_HEADER);
    add_file(editor, first, header, pool_header, "CACHEFIT_POOL_H");
    EACH (const struct conversion, c, *all) {
        if (!c->plan->group)
            continue;
        const char *name = strstr(groups_header, "pool.h\"");
        header = header_path(editor, first, GROUPS_HEADER);
        add_file(editor, first, header,
                 arena_printf(editor->arena, "%.*s" POOL_HEADER "%s", (int)(name - groups_header),
                              groups_header, name + strlen("pool.h")),
                 "CACHEFIT_GROUPS_H");
        break;
    }
    return header;
}

static bool is_first_in_file(const conversions *all, const struct spelling *use)
{
    EACH (const struct conversion, c, *all)
        EACH (const struct spelling, other, c->needs_header)
            if (other->file == use->file && other->offset < use->offset)
                return false;
    return true;
}

void add_header(struct editor *editor, const conversions *all)
{
    const char *header = NULL;
    EACH (const struct conversion, c, *all)
        EACH (const struct spelling, use, c->needs_header) {
            if (!header)
                header = add_files(editor, all, c);
            if (use == c->needs_header.at)
                refuse_clashes(editor, c->plan->record, c->plan->group);
            if (is_first_in_file(all, use))
                include_before(editor, c->plan->record, *use, header);
        }
}
