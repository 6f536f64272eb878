/* Moves the values themselves, where designators cannot be used: in C89, and in a macro with a
 * parameter that is named like a field. */
#include "rewrite/list.h"

struct value {
    const char *text;
    uint32_t item; /* NONE for a zero that fills a gap */
};

typedef VEC(struct value) values;

static const char *zero_of(const struct list *list, uint32_t type);

/* Compilers take a lone 0 for all the fields, but miss the others after a list in braces. */
static const char *zero_fields(const struct list *list, uint32_t index)
{
    const struct record *record = &list->editor->program->records.at[index];
    const uint32_t *order = step_order(list, (struct init_step){index, 0});
    strings zeros = {0};
    for (uint32_t i = 0; i < record->field_count; i++) {
        const struct field *field = &record->fields[order ? order[i] : i];
        if (takes_value(field) && !field->is_flexible)
            PUSH(list->editor->arena, zeros, zero_of(list, field->type));
        if (zeros.len && (record->is_union || equal(zeros.at[0], "0")))
            break;
    }
    return strings_join(list->editor->arena, &zeros, ", ");
}

static const char *zero_of(const struct list *list, uint32_t type)
{
    const struct type *t = &list->editor->program->types.at[type];
    if (t->kind != TYPE_ARRAY && t->kind != TYPE_RECORD)
        return "0";
    return arena_printf(list->editor->arena, "{%s}",
                        t->kind == TYPE_ARRAY ? zero_of(list, t->target)
                                              : zero_fields(list, t->record));
}

static void add_aggregate(const struct list *list, uint32_t first, uint32_t end, uint32_t level,
                          values *out);

/* The items from `first` on that share a member. Returns the item after them. */
static uint32_t add_member(const struct list *list, uint32_t first, uint32_t level, values *out)
{
    struct arena *arena = list->editor->arena;
    if (list->items[first].step_count == level + 1) {
        const char *text = edited_text(list->editor, list->file, list->spans[first]);
        PUSH(arena, *out, (struct value){text, first});
        return first + 1;
    }
    uint32_t end = first + 1;
    while (shared_steps(list, end) > level)
        end++;
    size_t start = out->len;
    add_aggregate(list, first, end, level + 1, out);
    out->at[start].text = arena_printf(arena, "{ %s", out->at[start].text);
    LAST(*out).text = arena_printf(arena, "%s }", LAST(*out).text);
    return end;
}

static void add_aggregate(const struct list *list, uint32_t first, uint32_t end, uint32_t level,
                          values *out)
{
    struct init_step step = steps_of(list, first)[level];
    const uint32_t *order = step_order(list, step);
    if (!order) {
        while (first < end)
            first = add_member(list, first, level, out);
        return;
    }
    for (uint32_t left = end - first; left; order++) {
        const struct field *field = step_field(list, (struct init_step){step.record, *order});
        uint32_t item = first;
        while (item < end && steps_of(list, item)[level].index != *order)
            item++;
        if (item < end)
            left -= add_member(list, item, level, out) - item;
        else if (takes_value(field))
            PUSH(list->editor->arena, *out, (struct value){zero_of(list, field->type), NONE});
    }
}

/* From the item's comma, or its end, to the end of a comment on the same line. */
static struct span side_comment(const struct list *list, uint32_t item)
{
    uint32_t end = item + 1 < list->count ? list->spans[item + 1].start : list->braces.end - 1;
    struct lexer lexer = lexer_at(list->bytes, list->spans[item].end, end);
    struct span comment = {lexer.at, lexer.at};
    for (struct token token = lex(&lexer); token.kind != TOKEN_END && !token.starts_line;
         token = lex(&lexer))
        comment = (struct span){token_is(token, ",") ? token.end : comment.start, token.end};
    return comment;
}

/* Comments belong to single values only if each value has its own line. */
static bool has_own_lines(const struct list *list)
{
    for (uint32_t i = 0; i < list->count; i++) {
        uint32_t end = i + 1 < list->count ? list->spans[i + 1].start : list->braces.end;
        if (list->is_at_use ||
            !memchr(list->bytes + list->spans[i].end, '\n', end - list->spans[i].end))
            return false;
    }
    return true;
}

/* Where both have a comment, the blanks before it stay, so that the comments can be lined up. */
static void move_comment(const struct list *list, uint32_t slot, const char *comment)
{
    struct span old = side_comment(list, slot);
    if (old.start < old.end && *comment) {
        old.start += (uint32_t)strspn(list->bytes + old.start, " \t");
        comment += strspn(comment, " \t");
    }
    edit_replace(list->editor, list->record, list->file, old, comment);
}

static void fill_slots(const struct list *list, const values *all)
{
    struct editor *editor = list->editor;
    const char **comments = NEW(editor->arena, const char *, list->count);
    for (uint32_t i = 0; i < list->count; i++)
        comments[i] = edited_text(editor, list->file, side_comment(list, i));
    bool moves_comments = has_own_lines(list);
    const struct value *value = all->at;
    for (uint32_t slot = 0; slot < list->count; slot++, value++) {
        struct text text = {.arena = editor->arena};
        for (; value->item == NONE; value++)
            text_printf(&text, "%s, ", value->text);
        text_puts(&text, value->text);
        edit_cover(editor, list->record, list->file, list->spans[slot], text.bytes);
        if (moves_comments)
            move_comment(list, slot, comments[value->item]);
    }
}

static const char *obstacle(const struct list *list)
{
    uint32_t start = list->spans->start, end = list->spans[list->count - 1].end, effects = 0;
    for (uint32_t i = 0; i < list->count; i++) {
        if (!list->spans[i].end)
            return "one macro gives several of them";
        effects += list->items[i].has_effects;
    }
    struct lexer lexer = lexer_at(list->bytes, start, end);
    for (struct token token = lex(&lexer); token.kind != TOKEN_END; token = lex(&lexer))
        if (token.kind == TOKEN_DIRECTIVE)
            return "there is a directive among them";
    if (effects)
        return "computing them has side effects";
    return list_has_designators(list) ? "some have designators" : NULL;
}

void permute_values(struct list *list)
{
    const char *reason = obstacle(list);
    if (reason) {
        refuse(list->editor, list->record, list->facts->place,
               "this initialiser cannot take designators, and its values cannot move: %s", reason);
        return;
    }
    values all = {0};
    if (list_is_zero(list))
        PUSH(list->editor->arena, all,
             (struct value){zero_fields(list, steps_of(list, 0)->record), 0});
    else
        add_aggregate(list, 0, list->count, 0, &all);
    fill_slots(list, &all);
}
