/* Finds the text that the compiler never saw. */
#include "safety/hidden.h"

#include "base/file.h"
#include "base/path.h"
#include "model/source_text.h"

static const char source_extensions[] = ".c .h .cc .cpp .cxx .hh .hpp .m .y .l .inc .def";

static void note_own_tags(struct hidden *h, const tokens *all)
{
    for (size_t i = 0; i + 2 < all->len; i++)
        if (token_is(all->at[i], "struct") && token_is(all->at[i + 2], "{"))
            map_add(h->arena, &h->own_tags, token_key(all->at[i + 1]));
}

/* C++ has more ways to depend on a layout than are looked for here. */
static void block_mentioned(struct hidden *h, const tokens *all)
{
    EACH (const struct token, token, *all) {
        if (token->kind != TOKEN_WORD || map_has(&h->own_tags, token_key(*token)))
            continue;
        uint32_t type = map_get(&h->names->tags, token_key(*token));
        type = type == NONE ? map_get(&h->names->typedefs, token_key(*token)) : type;
        if (type != NONE && pointee_of(h->a, type) != NONE)
            type = pointee_of(h->a, type);
        if (has_enough(h->a, type, "other-language"))
            continue;
        struct place place = hidden_place(h, *token);
        block_layout(h->a, type,
                     cause_at(h->a, NULL, &place, "other-language", "it is used from C++"));
    }
}

static void judge_text(struct hidden *h, const struct token *all)
{
    judge_hidden_tokens(h, all);
    judge_hidden_lives(h, all);
}

static void judge_unscanned_file(struct analysis *a, const struct names *names, const char *path)
{
    struct arena scratch = {0};
    struct text content;
    if (file_try_read(&scratch, path, &content) && content.len < UINT32_MAX) {
        struct hidden h = {.a = a,
                           .names = names,
                           .arena = &scratch,
                           .file = path,
                           .where = "a file that was not scanned"};
        tokens all = lex_all(&scratch, content.bytes, 0, (uint32_t)content.len);
        note_own_tags(&h, &all);
        if (strings_have(&a->program->foreign_files, path))
            block_mentioned(&h, &all);
        else
            judge_text(&h, all.at);
    }
    arena_free(&scratch);
}

static int compare_ranges(const void *x, const void *y)
{
    const struct range *a = x, *b = y;
    return a->file != b->file ? strcmp(a->file, b->file) : COMPARE(a->start, b->start);
}

typedef VEC(struct range) ranges;

/* Whether the range lies directly in the list, and not in a list within it. */
static bool is_directly_inside(const char *bytes, const struct init_list *list, struct range range)
{
    struct lexer lexer = lexer_at(bytes, list->brace.offset + 1, range.start);
    int depth = 0;
    for (struct token token = lex_code(&lexer); token.kind != TOKEN_END && depth >= 0;
         token = lex_code(&lexer))
        depth += token_nesting(token);
    return depth == 0;
}

/* An inactive branch may hold more items of a list that is itself active. */
static void judge_items(struct hidden *h, const indexes *lists, struct range range,
                        const tokens *all)
{
    struct analysis *a = h->a;
    const char *bytes = source_text(a->program, range.file)->bytes;
    const struct token *first = all->at;
    while (first->kind == TOKEN_DIRECTIVE)
        first++;
    if (first->kind == TOKEN_END || !has_positional_values(first, 1))
        if (!token_is(*first, "{"))
            return;
    struct place place = hidden_place(h, *first);
    if (map_has(&h->names->active_lines, hash_mix((uintptr_t)place.file, place.line)))
        return;
    for (size_t i = lists->len; i-- > 0;) {
        const struct init_list *list = &a->program->init_lists.at[lists->at[i]];
        if (list->brace.offset >= range.start || !is_directly_inside(bytes, list, range))
            continue;
        if (has_positional_values(first, type_info(a, list->type)->kind == TYPE_ARRAY))
            block_layout(
                a, list->type,
                cause_at(a, NULL, &place, "hidden-use", "%s initialises it by position", h->where));
        return;
    }
}

static ranges distinct_ranges(struct analysis *a)
{
    ranges all = {0};
    struct map seen = {0};
    EACH (const struct skipped, skipped, a->program->skipped)
        if (map_add(a->arena, &seen, hash_bytes(0, &skipped->range, sizeof skipped->range)))
            PUSH(a->arena, all, skipped->range);
    SORT(all, compare_ranges);
    return all;
}

static indexes lists_in(struct analysis *a, const char *file)
{
    indexes lists = {0};
    for (uint32_t i = 0; i < a->program->init_lists.len; i++) {
        const struct init_list *list = &a->program->init_lists.at[i];
        if (list->brace.file == file && !list->in_macro && record_in(a, list->type) != NONE)
            PUSH(a->arena, lists, i);
    }
    return lists;
}

static void judge_inactive_branches(struct analysis *a, const struct names *names)
{
    ranges all = distinct_ranges(a);
    struct hidden h = {
        .a = a, .names = names, .where = "an inactive #if branch", .is_scanned = true};
    indexes lists = {0};
    EACH (const struct range, range, all) {
        const struct text *source = source_text(a->program, range->file);
        if (h.file != range->file) {
            lists = lists_in(a, range->file);
            h.file = range->file;
            h.line = 0;
        }
        struct arena scratch = {0};
        h.arena = &scratch;
        h.locals = (struct map){0};
        /* The range ends inside the directive that closes it. */
        uint32_t end = line_start(source->bytes, (uint32_t)MIN(range->end, source->len));
        tokens code = lex_all(&scratch, source->bytes, MIN(range->start, end), end);
        judge_items(&h, &lists, *range, &code);
        judge_text(&h, code.at);
        arena_free(&scratch);
    }
}

void judge_hidden_text(struct analysis *a, const strings *files)
{
    struct names names = {0};
    names_init(a, &names);
    judge_inactive_branches(a, &names);
    judge_macro_calls(a, &names);
    judge_unused_macros(a, &names);

    struct map scanned = {0};
    EACH (const struct source, source, a->program->sources)
        map_add(a->arena, &scanned, (uintptr_t)source->path);
    EACH (const char *, file, *files) {
        if (!one_of(path_extension(*file), source_extensions) || is_pool_header(*file))
            continue;
        const char *path = program_intern(a->program, *file);
        if (!map_has(&scanned, (uintptr_t)path))
            judge_unscanned_file(a, &names, path);
    }
}
