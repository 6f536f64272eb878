/* Names each value's member, so that the values stay where they are in the text. */
#include "rewrite/list.h"

struct designator {
    struct list *list;
    const struct map *by_brace;
    struct map *merged;
    uint32_t record;
};

static void designate_paths(struct designator *d, const char *prefix);

static void insert(const struct designator *d, uint32_t offset, const char *text)
{
    if (*text)
        edit_insert(d->list->editor, d->record, d->list->file, offset, text);
}

static void refuse_item(const struct designator *d, const char *reason)
{
    refuse(d->list->editor, d->record, d->list->facts->place, "this initialiser %s", reason);
}

static bool is_anonymous(const struct list *list, struct init_step step)
{
    return step.record != NONE && step_field(list, step)->is_anonymous;
}

static void print_step(struct text *out, const struct list *list, struct init_step step)
{
    if (step.record == NONE)
        text_printf(out, "[%u]", step.index);
    else if (!is_anonymous(list, step))
        text_printf(out, ".%s", step_field(list, step)->name);
}

static void remove_braces(const struct designator *d, const struct list *inner)
{
    struct span last = inner->spans[inner->count - 1];
    struct span open = {inner->braces.start, inner->spans->start},
                close = {last.end, inner->braces.end};
    /* Comments inside the braces are kept. */
    if (memchr(inner->bytes + open.start, '/', open.end - open.start))
        open.end = open.start + 1;
    edit_replace(inner->editor, d->record, inner->file, open, "");
    if (!memchr(inner->bytes + close.start, '/', close.end - close.start)) {
        edit_replace(inner->editor, d->record, inner->file, close, "");
        return;
    }
    struct lexer lexer = lexer_at(inner->bytes, close.start, close.end);
    for (struct token token = lex_code(&lexer); token.kind != TOKEN_END; token = lex_code(&lexer))
        edit_replace(inner->editor, d->record, inner->file, (struct span){token.start, token.end},
                     "");
}

/* No designator can name an anonymous member, so its list is merged into the outer one. */
static void merge_anonymous(const struct designator *d, uint32_t item, const char *prefix)
{
    struct editor *editor = d->list->editor;
    uint64_t key = brace_key(d->list->file, d->list->spans[item].start);
    uint32_t index = map_get(d->by_brace, key);
    struct list inner = {0};
    if (index != NONE)
        inner = list_of(editor, &editor->program->init_lists.at[index]);
    if (!list_locate(&inner) || inner.is_at_use || !inner.spans[inner.count - 1].end) {
        refuse_item(d, "gives an anonymous member a value that no designator can name");
        return;
    }
    map_add(editor->arena, d->merged, key);
    remove_braces(d, &inner);
    designate_paths(&(struct designator){&inner, d->by_brace, d->merged, d->record}, prefix);
}

static uint32_t designator_end(const struct list *list, struct span span)
{
    tokens all = lex_all(list->editor->arena, list->bytes, span.start, span.end);
    const struct token *token = all.at;
    while (token_is(*token, "[") || token_is(*token, "."))
        token = token_is(*token, ".") ? token + 2 : token_match(token) + 1;
    return token == all.at ? NONE : token[-1].end;
}

/* An index is repeated as the source spells it, since it may be a name. */
static const char *spelled_index(const struct list *list, uint32_t item)
{
    while (!list->items[item].designated_steps && shared_steps(list, item))
        item--;
    struct span span = list->spans[item];
    if (!list->items[item].designated_steps || !span.end || list->bytes[span.start] != '[')
        return NULL;
    tokens all = lex_all(list->editor->arena, list->bytes, span.start, span.end);
    const char *index =
        arena_copy(list->editor->arena, all.at->text, token_match(all.at)->end - span.start);
    return strstr(index, "...") ? NULL : index;
}

static const char *path_text(const struct list *list, uint32_t item, const char *prefix)
{
    struct text path = {.arena = list->editor->arena};
    uint32_t level = list->items[item].designated_steps;
    const char *index = level ? NULL : spelled_index(list, item);
    text_puts(&path, prefix);
    text_puts(&path, index ? index : "");
    for (level += index != NULL; level < list->items[item].step_count; level++)
        print_step(&path, list, steps_of(list, item)[level]);
    return path.bytes;
}

static void extend_designator(const struct designator *d, uint32_t item, const char *prefix)
{
    const char *rest = path_text(d->list, item, "");
    uint32_t end = designator_end(d->list, d->list->spans[item]);
    if (end == NONE && (*prefix || *rest)) {
        refuse_item(d, "has a designator that cannot be extended");
        return;
    }
    insert(d, d->list->spans[item].start, prefix);
    insert(d, end, rest);
}

static void designate_paths(struct designator *d, const char *prefix)
{
    const struct list *list = d->list;
    for (uint32_t i = 0; i < list->count; i++) {
        struct init_step last = steps_of(list, i)[list->items[i].step_count - 1];
        if (!list->spans[i].end) {
            if (!item_keeps_place(list, i))
                refuse_item(d, "gets several values from one macro, and their fields would part");
        } else if (list->items[i].designated_steps) {
            extend_designator(d, i, prefix);
        } else if (is_anonymous(list, last)) {
            merge_anonymous(d, i, path_text(list, i, prefix));
        } else {
            insert(d, list->spans[i].start,
                   arena_printf(list->editor->arena, "%s = ", path_text(list, i, prefix)));
        }
    }
}

/* Whether the step needs a name: its struct is reordered, or is an anonymous part of one. */
static bool is_named(const struct list *list, const struct init_step *steps, uint32_t level)
{
    return step_order(list, steps[level]) ||
           (level && is_anonymous(list, steps[level - 1]) && is_named(list, steps, level - 1));
}

static bool is_braced(const struct list *list, const struct init_step *steps, uint32_t level)
{
    return !is_anonymous(list, steps[level]) || !is_named(list, steps, level);
}

/* Puts back the braces that were left out, which reads better than long paths. */
static void restore_braces(const struct designator *d, uint32_t item)
{
    const struct list *list = d->list;
    const struct init_step *steps = steps_of(list, item);
    uint32_t last = list->items[item].step_count - 1;
    struct text before = {.arena = list->editor->arena}, after = {.arena = list->editor->arena};
    for (uint32_t level = shared_steps(list, item); level <= last; level++) {
        if (is_named(list, steps, level) && !is_anonymous(list, steps[level])) {
            print_step(&before, list, steps[level]);
            text_puts(&before, " = ");
        }
        text_puts(&before, level < last && is_braced(list, steps, level) ? "{ " : "");
    }
    for (uint32_t level = shared_steps(list, item + 1); level < last; level++)
        text_puts(&after, is_braced(list, steps, level) ? " }" : "");
    insert(d, list->spans[item].start, text_string(&before));
    if (!is_braced(list, steps, last))
        merge_anonymous(d, item, "");
    insert(d, list->spans[item].end, text_string(&after));
}

void add_designators(struct list *list, const struct map *by_brace, struct map *merged)
{
    struct designator d = {list, by_brace, merged, list->record};
    /* Braces around a lone 0 would draw warnings of the fields that they leave out. */
    bool is_plain = !list_has_designators(list) && !list_is_zero(list);
    for (uint32_t i = 0; i < list->count; i++)
        is_plain &= list->spans[i].end != 0;
    if (!is_plain)
        designate_paths(&d, "");
    for (uint32_t i = 0; is_plain && i < list->count; i++)
        restore_braces(&d, i);
}
