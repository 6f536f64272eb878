#include "rewrite/list.h"

const struct init_step *steps_of(const struct list *list, uint32_t item)
{
    return list->editor->program->init_steps.at + list->items[item].first_step;
}

const struct field *step_field(const struct list *list, struct init_step step)
{
    const struct program *program = list->editor->program;
    return step.record == NONE ? NULL : &program->records.at[step.record].fields[step.index];
}

const uint32_t *step_order(const struct list *list, struct init_step step)
{
    const struct plan *plan = step.record == NONE ? NULL : list->editor->plan_of[step.record];
    return plan && !plan->is_cold ? plan->order : NULL; /* a split writes its lists anew */
}

uint32_t shared_steps(const struct list *list, uint32_t item)
{
    if (!item || item == list->count)
        return 0;
    uint32_t most = MIN(list->items[item - 1].step_count, list->items[item].step_count) - 1;
    uint32_t shared = 0;
    while (shared < most &&
           steps_of(list, item - 1)[shared].index == steps_of(list, item)[shared].index)
        shared++;
    return shared;
}

/* Whether `field` gets the value after `previous` does. NONE stands for the start and the end. */
static bool is_next(const struct list *list, uint32_t record, uint32_t previous, uint32_t field)
{
    const uint32_t *order = step_order(list, (struct init_step){record, 0});
    if (!order)
        return true;
    const struct record *r = &list->editor->program->records.at[record];
    uint32_t last = NONE;
    for (uint32_t i = 0; i < r->field_count && order[i] != field; i++)
        last = takes_value(&r->fields[order[i]]) ? order[i] : last;
    return last == previous;
}

/* The struct whose new order misleads the item, or NONE. */
static uint32_t misleading_record(const struct list *list, uint32_t item)
{
    const struct init_step *steps = steps_of(list, item);
    uint32_t level = list->items[item].designated_steps;
    if (!level && item) {
        const struct init_step *before = steps_of(list, item - 1);
        level = shared_steps(list, item);
        for (uint32_t k = level + 1; k < list->items[item - 1].step_count; k++)
            if (!is_next(list, before[k].record, before[k].index, NONE))
                return before[k].record;
        if (!is_next(list, steps[level].record, before[level].index, steps[level].index))
            return steps[level].record;
        level++;
    }
    for (; level < list->items[item].step_count; level++)
        if (!is_next(list, steps[level].record, NONE, steps[level].index))
            return steps[level].record;
    return NONE;
}

bool item_keeps_place(const struct list *list, uint32_t item)
{
    return misleading_record(list, item) == NONE;
}

bool list_has_designators(const struct list *list)
{
    for (uint32_t i = 0; i < list->count; i++)
        if (list->items[i].designated_steps)
            return true;
    return false;
}

static bool starts_with_aggregate(const struct list *list, uint32_t record, const uint32_t *order)
{
    const struct program *program = list->editor->program;
    const struct record *r = &program->records.at[record];
    for (uint32_t i = 0; i < r->field_count; i++) {
        const struct field *field = &r->fields[order ? order[i] : i];
        enum type_kind kind = program->types.at[field->type].kind;
        if (takes_value(field))
            return kind == TYPE_ARRAY || kind == TYPE_RECORD;
    }
    return false;
}

bool list_is_zero(const struct list *list)
{
    struct spelling brace = list->facts->brace;
    if (list->count != 1 || !list->items->is_zero || !brace.file)
        return false;
    const struct text *source = source_text(list->editor->program, brace.file);
    struct lexer lexer = lexer_at(source->bytes, brace.offset + 1, (uint32_t)source->len);
    return token_is(lex_code(&lexer), "0");
}

/* `{0}` clears a struct whatever comes first in it; but inside another list, gcc warns of missing
 * braces if that is an aggregate. */
static bool zero_gains_warning(const struct list *list)
{
    struct init_step step = *steps_of(list, 0);
    return list->facts->is_nested && step.record != NONE &&
           starts_with_aggregate(list, step.record, step_order(list, step));
}

/* In `{.a.x = 1, 2}` the 2 may still reach its field, but clang warns of those that now follow. */
static uint32_t record_run_into(const struct list *list)
{
    bool follows_path = false;
    for (uint32_t i = 0; i < list->count; i++) {
        const struct init_item *item = &list->items[i];
        follows_path = item->designated_steps ? item->designated_steps > 1 : follows_path;
        for (uint32_t k = 0; follows_path && !item->designated_steps && k < item->step_count; k++)
            if (step_order(list, steps_of(list, i)[k]))
                return steps_of(list, i)[k].record;
    }
    return NONE;
}

struct list list_of(struct editor *editor, const struct init_list *facts)
{
    struct list list = {.editor = editor,
                        .facts = facts,
                        .items = editor->program->init_items.at + facts->first_item,
                        .count = facts->item_count,
                        .record = NONE};
    for (uint32_t i = 0; i < list.count && list.record == NONE; i++)
        list.record = misleading_record(&list, i);
    if (list.record != NONE && list_is_zero(&list) && !zero_gains_warning(&list))
        list.record = NONE;
    if (list.record == NONE && !facts->in_macro)
        list.record = record_run_into(&list);
    return list;
}

/* Reads one item, and returns the comma or bracket after it. */
static struct token read_item(struct lexer *lexer, struct span *span)
{
    *span = (struct span){0};
    for (int depth = 0;;) {
        struct token token = lex_code(lexer);
        depth += token_nesting(token);
        if (token.kind == TOKEN_END || depth < 0 || (!depth && token_is(token, ",")))
            return token;
        if (token.kind != TOKEN_DIRECTIVE)
            *span = (struct span){span->end ? span->start : token.start, token.end};
    }
}

static strings macro_parameters(struct arena *arena, const char *bytes, uint32_t offset)
{
    uint32_t start = line_start(bytes, offset);
    while (start > 2 &&
           (bytes[start - 2] == '\\' || (bytes[start - 2] == '\r' && bytes[start - 3] == '\\')))
        start = line_start(bytes, start - 1);
    start += (uint32_t)strspn(bytes + start, " \t#");
    tokens head = lex_all(arena, bytes, start, offset);
    strings names = {0};
    if (head.len > 3 && token_is(head.at[2], "(") && head.at[2].start == head.at[1].end)
        for (const struct token *token = head.at + 3; token < token_match(head.at + 2); token++)
            PUSH(arena, names, token_text(arena, *token));
    return names;
}

static bool is_variadic_part(const struct list *list, struct span span)
{
    return memmem(list->bytes + span.start, span.end - span.start, "__VA_ARGS__", 11);
}

/* The parts between the commas are the items, or macros that each stand for several. */
static bool locate_in_braces(struct list *list)
{
    struct arena *arena = list->editor->arena;
    const struct text *source = source_text(list->editor->program, list->facts->brace.file);
    list->file = list->facts->brace.file;
    list->bytes = source->bytes;
    struct lexer lexer =
        lexer_at(list->bytes, list->facts->brace.offset + 1, (uint32_t)source->len);
    VEC(struct span) parts = {0};
    struct token stop;
    do {
        struct span part;
        stop = read_item(&lexer, &part);
        if (part.end)
            PUSH(arena, parts, part);
        if (is_variadic_part(list, part))
            return false;
    } while (token_is(stop, ","));
    list->braces = (struct span){list->facts->brace.offset, stop.end};
    if (!token_is(stop, "}"))
        return false;
    if (list->facts->in_macro)
        list->parameters = macro_parameters(arena, list->bytes, list->braces.start);

    size_t part = 0;
    for (uint32_t i = 0; i < list->count && part < parts.len; i++) {
        struct spelling written = list->items[i].written;
        bool starts_part = written.file == list->file && written.offset >= parts.at[part].start &&
                           written.offset < parts.at[part].end;
        list->spans[i] =
            parts.len == list->count || starts_part ? parts.at[part++] : (struct span){0};
    }
    return part == parts.len && part;
}

static bool locate_at_use(struct list *list)
{
    list->file = list->items->written.file;
    list->parameters = (strings){0};
    list->is_at_use = true;
    if (!list->facts->in_macro || !list->file)
        return false;
    const struct text *source = source_text(list->editor->program, list->file);
    list->bytes = source->bytes;
    struct place first =
        source_place(list->editor->program, list->file, list->items->written.offset);
    if (first.line == list->facts->place.line && first.column == list->facts->place.column)
        return false;
    struct lexer lexer = lexer_at(list->bytes, list->items->written.offset, (uint32_t)source->len);
    for (uint32_t i = 0; i < list->count; i++) {
        read_item(&lexer, &list->spans[i]);
        struct spelling written = list->items[i].written;
        if (written.file != list->file || written.offset < list->spans[i].start ||
            written.offset >= list->spans[i].end)
            return false;
    }
    return true;
}

bool list_locate(struct list *list)
{
    list->spans = NEW(list->editor->arena, struct span, list->count);
    return list->count && list->facts->brace.file &&
           (locate_in_braces(list) || locate_at_use(list));
}
