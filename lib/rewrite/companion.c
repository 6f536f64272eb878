/* The struct's own definition after a split, and what follows it: its cold part, its description.
 */
#include "rewrite/conversion.h"

#include "model/split.h"
#include "rewrite/fields.h"
#include "rewrite/hoist.h"

enum { MALLOC_ALIGNMENT = 16 };

/* Returns the definition of the cold part. */
static const char *split_definition(struct conversion *c)
{
    struct editor *editor = c->editor;
    uint32_t record = c->plan->record;
    struct split split = split_compute(editor->arena, c->record, c->plan);
    uint32_t hot_count = split.hot.field_count - 1;
    struct body body;
    const char *problem = body_parse(editor->program, record, &body), *file = c->record->place.file;
    if (problem || split.cold.align > MALLOC_ALIGNMENT) {
        refuse(editor, record, c->record->place, "%s",
               problem ? problem : "a cold field needs more alignment than malloc gives");
        return "";
    }
    hoist_types(editor, record, &body, split.order);
    const char *hot = fields_text(editor, record, &body, split.order, hot_count, PART_HOT);
    const char *cold = fields_text(editor, record, &body, split.order + hot_count,
                                   split.cold.field_count, PART_COLD);
    const char *indent = fields_indent(editor, record, &body);
    const char *link = arena_printf(editor->arena, "%.*s%s%sstruct %s *%s;%s", trimmed_length(hot),
                                    hot, indent ? "\n" : " ", indent ? indent : "", c->cold_tag,
                                    c->link, hot + trimmed_length(hot));
    edit_cover(editor, record, file, body.inside, with_line_ends(editor, file, link));

    return arena_printf(editor->arena, "/* The fields of %s that are seldom used. */\n%s",
                        c->record->name, part_definition(editor, record, &body, c->cold_tag, cold));
}

/* Its initialiser, or the one that it will get, needs the cold part's definition. */
static bool declares_variable(const struct conversion *c, struct spelling start, uint32_t end)
{
    EACH (const struct variable, variable, c->editor->program->variables)
        if (variable->spelling.file == start.file && variable->spelling.offset > start.offset &&
            variable->spelling.offset < end)
            return true;
    return false;
}

static void add_after(struct conversion *c, struct spelling at, const char *gap, const char *text)
{
    if (*text)
        edit_insert(
            c->editor, c->plan->record, at.file, at.offset,
            with_line_ends(c->editor, at.file, arena_printf(c->editor->arena, "%s%s", gap, text)));
}

static void add_parts(struct conversion *c)
{
    struct editor *editor = c->editor;
    const char *cold = c->plan->group ? define_groups(c) : split_definition(c);
    struct spelling start = outermost_start(editor->program, c->plan->record);
    uint32_t end = statement_end(editor, start);
    if (declares_variable(c, start, end))
        add_after(c, (struct spelling){start.file, statement_start(editor, start)}, cold, "\n\n");
    else
        add_after(c, (struct spelling){start.file, end}, "\n\n", cold);
}

static void add_description(struct conversion *c, const struct carrier *carrier)
{
    struct editor *editor = c->editor;
    struct spelling start = outermost_start(editor->program, carrier->record);
    struct spelling end = {start.file, statement_end(editor, start)};
    /* A blank line follows, whatever did before. */
    const char *rest = source_text(editor->program, end.file)->bytes + end.offset;
    size_t blanks = strspn(rest, " \t\r\n"), lines = rest[blanks] ? 0 : 2;
    for (size_t i = 0; i < blanks; i++)
        lines += rest[i] == '\n';
    add_after(
        c, end, "\n\n",
        arena_printf(editor->arena, "%s%s", describe_carrier(c, carrier), &"\n\n"[MIN(lines, 2)]));
}

void edit_companions(struct conversion *c)
{
    bool is_described = false;
    if (is_parted(c->plan))
        add_parts(c);
    for (uint32_t i = 0; i < c->editor->program->records.len; i++)
        if (c->carriers[i] && c->carriers[i]->descriptor) {
            add_description(c, c->carriers[i]);
            is_described = true;
        }
    for (size_t i = 0; i < c->late_places.len; i++)
        add_after(c, c->late_places.at[i], "", c->late_texts.at[i]);
    if (is_described)
        PUSH(c->editor->arena, c->needs_header,
             outermost_start(c->editor->program, c->plan->record));
}
