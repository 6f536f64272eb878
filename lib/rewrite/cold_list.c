/* Writes an initialiser again, with its cold values in a list of their own. */
#include "rewrite/conversion.h"

#include "rewrite/list.h"
#include "rewrite/names.h"
#include "rewrite/spacing.h"

enum { WIDTH = 100 };

struct entry {
    const char *above, *code, *beside; /* comments, and the designated value */
};

typedef VEC(struct entry) entries;

static const char *designator_of(const struct list *list, uint32_t item)
{
    struct text path = {.arena = list->editor->arena};
    for (uint32_t i = 0; i < list->items[item].step_count; i++) {
        struct init_step step = steps_of(list, item)[i];
        const struct field *field = step_field(list, step);
        if (!field)
            text_printf(&path, "[%u]", step.index);
        else if (!field->is_anonymous)
            text_printf(&path, ".%s", field->name);
        else if (i + 1 == list->items[item].step_count)
            return NULL;
        if (field && strings_have(&list->parameters, field->name))
            return NULL;
    }
    return path.bytes;
}

static const char *code_of(const struct list *list, uint32_t item)
{
    struct span span = list->spans[item];
    if (list->items[item].designated_steps == list->items[item].step_count)
        return edited_text(list->editor, list->file, span);
    const char *designator = designator_of(list, item);
    if (list->items[item].designated_steps) {
        uint32_t end;
        end = find_stop(list->editor, (struct spelling){list->file, span.start}, "=", &end).end;
        span.start = token_at(list->editor, (struct spelling){list->file, end}).start;
    }
    return !designator || span.start >= span.end
               ? NULL
               : arena_printf(list->editor->arena, "%s = %s", designator,
                              edited_text(list->editor, list->file, span));
}

/* Hands the comments between two items to the one before and the one after. False at a directive.
 */
static bool read_comments(const struct list *list, struct span gap, struct entry *before,
                          struct entry *after)
{
    struct arena *arena = list->editor->arena;
    struct lexer lexer = {list->bytes, gap.start, gap.end, false};
    for (struct token token = lex(&lexer); token.kind != TOKEN_END; token = lex(&lexer)) {
        bool ends_line = memchr(list->bytes + token.end, '\n', gap.end - token.end);
        if (token.kind == TOKEN_DIRECTIVE)
            return false;
        if (token.kind != TOKEN_COMMENT)
            continue;
        if (before && (!after || (!token.starts_line && ends_line)))
            before->beside = arena_printf(arena, "%s %s", before->beside, token_text(arena, token));
        else if (after)
            after->above = arena_printf(arena, "%s%s%s", after->above, token_text(arena, token),
                                        ends_line ? "\n" : " ");
    }
    return true;
}

static bool read_entries(const struct list *list, entries *all)
{
    for (uint32_t i = 0; i < list->count; i++) {
        struct entry entry = {"", list->spans[i].end ? code_of(list, i) : NULL, ""};
        if (!entry.code)
            return false;
        PUSH(list->editor->arena, *all, entry);
    }
    for (uint32_t i = 0; i <= list->count; i++) {
        struct span gap = {i ? list->spans[i - 1].end : list->braces.start + 1,
                           i < list->count ? list->spans[i].start : list->braces.end - 1};
        if (!read_comments(list, gap, i ? &all->at[i - 1] : NULL,
                           i < list->count ? &all->at[i] : NULL))
            return false;
    }
    return true;
}

struct style {
    struct arena *arena;
    const char *padding;       /* inside the braces of a list on one line */
    const char *indent, *step; /* of a list with a line for each item; otherwise NULL */
};

static const char *indented(const struct style *style, const char *text)
{
    struct text out = {.arena = style->arena};
    for (; *text; text++) {
        text_add(&out, text, 1);
        if (*text == '\n')
            text_printf(&out, "%s%s", style->indent, style->step);
    }
    return text_string(&out);
}

static const char *print_list(const struct style *style, const entries *all)
{
    struct text out = {.arena = style->arena};
    if (!all->len)
        return "{0}";
    EACH (const struct entry, entry, *all)
        if (style->indent)
            text_printf(&out, "\n%s%s%s%s,%s", style->indent, style->step,
                        indented(style, entry->above), entry->code, entry->beside);
        else
            text_printf(&out, "%s%s%s%s", entry == all->at ? style->padding : ", ", entry->above,
                        entry->code, entry->beside);
    return arena_printf(style->arena, "{%s%s%s}", out.bytes, style->indent ? "\n" : style->padding,
                        style->indent ? style->indent : "");
}

static const char *indent_step(const struct conversion *c)
{
    const char *step =
        indent_at(c->editor, (struct spelling){c->record->place.file, c->record->fields->start});
    return *step ? step : "    ";
}

const char *static_cold_part(struct conversion *c, const struct variable *variable,
                             const char *values)
{
    struct editor *editor = c->editor;
    const char *file = variable->spelling.file;
    const char *name = fresh_name(editor, arena_printf(editor->arena, "%s_cold", variable->name));
    const char *line = arena_printf(editor->arena, "static struct %s %s%s%s;\n%s", c->cold_tag,
                                    name, values ? " = " : "", values ? values : "",
                                    indent_at(editor, variable->spelling));
    edit_insert(editor, c->plan->record, file, statement_start(editor, variable->spelling),
                with_line_ends(editor, file, line));
    return name;
}

static const char *print_both(struct conversion *c, struct style style, entries hot,
                              const entries *cold, const struct variable *variable)
{
    struct style inner = style;
    if (style.indent && !variable)
        inner.indent = arena_printf(style.arena, "%s%s", style.indent, style.step);
    const char *values = print_list(&inner, cold);
    const char *part = variable ? static_cold_part(c, variable, values)
                                : arena_printf(style.arena, "(struct %s)%s", c->cold_tag, values);
    entries all = {0};
    EACH (const struct entry, entry, hot)
        PUSH(style.arena, all, *entry);
    PUSH(style.arena, all,
         (struct entry){"", arena_printf(style.arena, ".%s = &%s", c->link, part), ""});
    return print_list(&style, &all);
}

static bool needs_lines(struct conversion *c, const struct list *list, struct style style,
                        const entries *hot, const entries *cold)
{
    struct span braces = list->braces;
    uint32_t line = line_start(list->bytes, braces.start);
    const char *text = print_both(c, style, *hot, cold, NULL);
    int column = column_after(0, list->bytes + line, braces.start - line);
    return !list->facts->in_macro &&
           (memchr(list->bytes + braces.start, '\n', braces.end - braces.start) ||
            column_after(column, text, strlen(text)) >= WIDTH);
}

static bool locate(struct list *list, entries *all)
{
    if (list->count && !list_is_zero(list))
        return list_locate(list) && !list->is_at_use && read_entries(list, all);
    uint32_t end;
    struct spelling brace = list->facts->brace;
    if (!brace.file)
        return false;
    list->file = brace.file;
    list->bytes = source_text(list->editor->program, brace.file)->bytes;
    list->braces = (struct span){
        brace.offset,
        find_stop(list->editor, (struct spelling){brace.file, brace.offset + 1}, "", &end).end};
    return true;
}

static bool is_shared(const struct program *program, const struct init_list *facts)
{
    EACH (const struct init_list, other, program->init_lists)
        if (other->brace.file == facts->brace.file && other->brace.offset == facts->brace.offset &&
            (other->type != facts->type || other->item_count != facts->item_count))
            return true;
    return false;
}

void split_list(struct conversion *c, const struct init_list *facts,
                const struct variable *variable)
{
    struct editor *editor = c->editor;
    struct list list = list_of(editor, facts);
    entries all = {0}, parts[2] = {{0}};
    if (!map_add(editor->arena, &editor->made,
                 hash_mix(CHANGE_SPLIT, brace_key(facts->brace.file, facts->brace.offset))))
        return;
    if ((facts->in_macro && (variable || is_shared(editor->program, facts))) ||
        !locate(&list, &all)) {
        refuse(editor, c->plan->record, facts->place,
               "macros, #if or an anonymous member keep this initialiser from being split");
        return;
    }
    for (uint32_t i = 0; i < all.len; i++)
        PUSH(editor->arena, parts[c->plan->is_cold[steps_of(&list, i)->index]], all.at[i]);
    struct style style = {editor->arena, list.bytes[list.braces.start + 1] == ' ' ? " " : "", NULL,
                          indent_step(c)};
    if (needs_lines(c, &list, style, &parts[0], &parts[1]))
        style.indent = indent_at(editor, facts->brace);
    edit_cover(
        editor, c->plan->record, list.file, list.braces,
        with_line_ends(editor, list.file, print_both(c, style, parts[0], &parts[1], variable)));
}
