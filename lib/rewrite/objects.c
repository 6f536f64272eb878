/* Gives cold parts to the objects that are not on the heap, and to copies by value. */
#include "rewrite/conversion.h"

#include "rewrite/list.h"

static void insert(struct conversion *c, const char *file, uint32_t offset, const char *text)
{
    edit_insert(c->editor, c->plan->record, file, offset, text);
}

static void close_value(struct conversion *c, struct spelling value)
{
    uint32_t end;
    find_stop(c->editor, value, ", ;", &end);
    insert(c, value.file, end, ")");
}

static const char *value_helper(struct conversion *c, struct carrier *carrier, const char *suffix,
                                const char *format)
{
    return helper_for(c, carrier, suffix,
                      arena_printf(c->editor->arena, format, descriptor_of(c, carrier)));
}

static bool edit_assignment(struct conversion *c, struct carrier *carrier,
                            const struct transfer *transfer)
{
    struct editor *editor = c->editor;
    struct spelling to = transfer->to;
    uint32_t end;
    struct token sign = find_stop(editor, to, "= , ;", &end);
    if (!token_is(sign, "=") || to.file != transfer->from.file ||
        token_at(editor, (struct spelling){to.file, sign.end}).start != transfer->from.offset)
        return false;
    uint32_t unused;
    if (token_is(find_stop(editor, transfer->from, "= , ;", &unused), "=")) {
        refuse(editor, c->plan->record, transfer->place,
               "it is assigned in a chain; make a statement of each assignment");
        return true;
    }
    const char *name =
        value_helper(c, carrier, "assign",
                     c->plan->group ? "(to, ...) CF_GROUPS_ASSIGN(%s, to, __VA_ARGS__)"
                                    : "(to, ...) CF_ASSIGN(%s, to, __VA_ARGS__)");
    bool is_pointer = token_is(token_at(editor, to), "*");
    edit_replace(editor, c->plan->record, to.file, (struct span){to.offset, to.offset + is_pointer},
                 arena_printf(editor->arena, is_pointer ? "%s(" : "%s(&", name));
    bool is_spaced = sign.start - end <= 1;
    edit_replace(editor, c->plan->record, to.file,
                 (struct span){is_spaced ? end : sign.start, sign.end}, ",");
    close_value(c, transfer->from);
    return true;
}

static bool edit_clone(struct conversion *c, struct carrier *carrier,
                       const struct transfer *transfer)
{
    char before = byte_before(c->editor, transfer->from);
    if (!before || !strchr("=(,", before))
        return false;
    const char *name = value_helper(c, carrier, "clone", "(...) CF_CLONE(%s, __VA_ARGS__)");
    insert(c, transfer->from.file, transfer->from.offset,
           arena_printf(c->editor->arena, "%s(", name));
    close_value(c, transfer->from);
    return true;
}

void edit_transfers(struct conversion *c)
{
    EACH (const struct transfer, transfer, c->editor->program->transfers) {
        struct carrier *carrier = carrier_of(c, transfer->type);
        if (!carrier || transfer->kind == TRANSFER_OTHER)
            continue;
        if (!transfer->from.file ||
            !(transfer->kind == TRANSFER_CLONE ? edit_clone : edit_assignment)(c, carrier,
                                                                               transfer))
            refuse(c->editor, c->plan->record, transfer->place,
                   "it is copied by value inside this macro");
    }
}

static bool is_struct_itself(const struct conversion *c, uint32_t type)
{
    return c->editor->program->types.at[type].record == c->plan->record;
}

static uint32_t member_type(const struct list *list, uint32_t item)
{
    uint32_t type = list->facts->type;
    for (uint32_t i = 0; i < list->items[item].step_count; i++) {
        const struct field *field = step_field(list, steps_of(list, item)[i]);
        type = field ? field->type : list->editor->program->types.at[type].target;
    }
    return type;
}

/* Without braces of its own, a value can stay only if it names a hot field. */
static void check_reach(struct conversion *c, const struct list *list, uint32_t item)
{
    for (uint32_t i = 0; i < list->items[item].step_count && !list_is_zero(list); i++) {
        struct init_step step = steps_of(list, item)[i];
        if (step.record == c->plan->record &&
            (c->plan->is_cold[step.index] ||
             list->items[item].designated_steps < list->items[item].step_count ||
             (item + 1 < list->count && !list->items[item + 1].designated_steps)))
            refuse(c->editor, c->plan->record, list->facts->place,
                   "this initialiser gives it values without braces of its own");
    }
}

static bool has_range(struct conversion *c, const struct init_list *facts)
{
    uint32_t end;
    struct spelling inside = {facts->brace.file, facts->brace.offset + 1};
    if (!inside.file)
        return true;
    find_stop(c->editor, inside, "", &end);
    const char *bytes = source_text(c->editor->program, inside.file)->bytes;
    tokens all = lex_all(c->editor->arena, bytes, inside.offset, end);
    EACH (const struct token, token, all)
        if (token->kind != TOKEN_STRING && starts_with(token->text, "..."))
            return true;
    return false;
}

/* By list: how many of the objects in it have lists of their own. Inner lists come first. */
static uint64_t *count_listed(struct conversion *c)
{
    const struct program *program = c->editor->program;
    uint64_t *listed = NEW(c->editor->arena, uint64_t, program->init_lists.len);
    indexes inner = {0};
    for (uint32_t i = 0; i < program->init_lists.len; i++) {
        if (!carrier_of(c, program->init_lists.at[i].type))
            continue;
        struct list list = list_of(c->editor, &program->init_lists.at[i]);
        bool is_own = is_struct_itself(c, list.facts->type);
        listed[i] = is_own;
        for (uint32_t item = 0; !is_own && item < list.count; item++) {
            check_reach(c, &list, item);
            if (list.items[item].is_list && inner.len && carrier_of(c, member_type(&list, item)))
                listed[i] += listed[inner.at[--inner.len]];
        }
        if (!is_own && listed[i] &&
            (carrier_of(c, list.facts->type)->is_sorted || has_range(c, list.facts)))
            refuse(c->editor, c->plan->record, list.facts->place,
                   "this initialiser would give its objects cold parts that are shared or cannot "
                   "be sorted");
        if (list.facts->is_nested)
            PUSH(c->editor->arena, inner, i);
    }
    return listed;
}

static bool calls_after(struct conversion *c, struct spelling declarator_end)
{
    uint32_t end;
    find_stop(c->editor, declarator_end, ";", &end);
    const char *bytes = source_text(c->editor->program, declarator_end.file)->bytes;
    return memchr(bytes + declarator_end.offset, '(', end - declarator_end.offset);
}

/* A line after the declaration gives the variable the cold parts that no initialiser does. */
static void complete_variable(struct conversion *c, const struct variable *variable)
{
    struct editor *editor = c->editor;
    struct spelling end = variable->spelling;
    find_stop(editor, variable->spelling, ", ;", &end.offset);
    if (variable->is_const ||
        (variable->in_function && (variable->is_static || calls_after(c, end))) ||
        variable->spelling.offset != source_offset(editor->program, variable->place)) {
        refuse(editor, c->plan->record, variable->place,
               "'%s' holds objects that cannot be given cold parts after its declaration",
               variable->name);
        return;
    }
    const char *type = descriptor_of(c, carrier_of(c, variable->type));
    const char *line =
        variable->in_function
            ? arena_printf(editor->arena, "\n%sCF_LOCAL_COLD(%s, %s, %d);",
                           indent_at(editor, variable->spelling), type, variable->name,
                           variable->has_value)
            : arena_printf(editor->arena, "\nCF_STATIC_COLD(%s, %s);", type, variable->name);
    PUSH(editor->arena, c->late_places, (struct spelling){end.file, statement_end(editor, end)});
    PUSH(editor->arena, c->late_texts, line);
}

static void initialise_variable(struct conversion *c, const struct variable *variable)
{
    uint32_t end;
    find_stop(c->editor, variable->spelling, ", ;", &end);
    const char *part = variable->in_function && variable->is_static
                           ? static_cold_part(c, variable, NULL)
                           : arena_printf(c->editor->arena, "(struct %s){0}", c->cold_tag);
    insert(c, variable->spelling.file, end,
           arena_printf(c->editor->arena, " = {.%s = &%s}", c->link, part));
}

static bool is_defined_again(const struct program *program, const struct variable *variable)
{
    EACH (const struct variable, other, program->variables)
        if (other->node == variable->node && other->is_definition && !variable->has_value &&
            (other->has_value || other > variable))
            return true;
    return false;
}

static void edit_variable(struct conversion *c, const struct variable *variable,
                          const uint64_t *listed)
{
    bool is_copy = variable->has_value && variable->list == NONE;
    if (!variable->is_definition || variable->is_parameter || is_copy ||
        (variable->is_global && is_defined_again(c->editor->program, variable)))
        return;
    if (!variable->has_value && is_struct_itself(c, variable->type))
        initialise_variable(c, variable);
    else if (!variable->has_value || listed[variable->list] < count_objects(c, variable->type))
        complete_variable(c, variable);
}

void edit_objects(struct conversion *c)
{
    const struct program *program = c->editor->program;
    const uint64_t *listed = count_listed(c);
    const struct variable **owners =
        NEW(c->editor->arena, const struct variable *, program->init_lists.len);
    EACH (const struct variable, variable, program->variables) {
        if (!carrier_of(c, variable->type))
            continue;
        edit_variable(c, variable, listed);
        if (variable->list != NONE)
            owners[variable->list] = variable;
    }
    for (uint32_t i = 0; i < program->init_lists.len; i++) {
        const struct init_list *list = &program->init_lists.at[i];
        if (is_struct_itself(c, list->type))
            split_list(c, list,
                       owners[i] && owners[i]->in_function && owners[i]->is_static ? owners[i]
                                                                                   : NULL);
        else if (!list->is_nested && !owners[i] && listed[i] < count_objects(c, list->type))
            refuse(c->editor, c->plan->record, list->place,
                   "this compound literal holds one without an initialiser of its own");
    }
}
