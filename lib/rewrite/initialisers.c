#include "rewrite/initialisers.h"

#include "model/macros.h"
#include "rewrite/spacing.h"

struct initialisers {
    struct editor *editor;
    VEC(struct list) affected;
    struct map by_brace; /* the first list that each brace of the text opens */
    struct map done;
};

static uint64_t key_of(const struct init_list *list)
{
    return brace_key(list->brace.file, list->brace.offset);
}

/* Lists with equal signatures need the same edits. */
static uint64_t signature(const struct list *list)
{
    uint64_t hash = 0;
    for (uint32_t i = 0; list->record != NONE && i < list->count; i++)
        hash = hash_bytes(hash, steps_of(list, i),
                          list->items[i].step_count * sizeof(struct init_step));
    return hash;
}

static bool shadows_a_field(const struct list *list)
{
    for (uint32_t i = 0; list->parameters.len && i < list->count; i++)
        for (uint32_t level = 0; level < list->items[i].step_count; level++) {
            const struct field *field = step_field(list, steps_of(list, i)[level]);
            if (field && (field->is_anonymous || strings_have(&list->parameters, field->name)))
                return true;
        }
    return false;
}

static void refuse_macro_names(const struct list *list)
{
    const struct macros *macros = program_macros(list->editor->program);
    for (uint32_t i = 0; i < list->count; i++)
        for (uint32_t level = list->items[i].designated_steps; level < list->items[i].step_count;
             level++) {
            const struct field *field = step_field(list, steps_of(list, i)[level]);
            uint32_t index = field ? map_get(&macros->by_name, hash_string(0, field->name)) : NONE;
            const struct macro *macro = index == NONE ? NULL : macros->all.at[index];
            if (macro && !macro->takes_arguments && !token_is(*macro->body, field->name))
                refuse(list->editor, list->record, list->facts->place,
                       "this initialiser would have to name '%s', which is also a macro",
                       field->name);
        }
}

static void edit_list(struct initialisers *all, struct list *list)
{
    if (!list_locate(list)) {
        refuse(all->editor, list->record, list->facts->place,
               "this initialiser depends on the order of the fields, and macros or #if hide where "
               "its values are");
        return;
    }
    if (!list->is_at_use && !map_add(all->editor->arena, &all->done, key_of(list->facts)))
        return;
    if (list->facts->is_c89 || shadows_a_field(list)) {
        permute_values(list);
        return;
    }
    refuse_macro_names(list);
    add_designators(list, &all->by_brace, &all->done);
}

static void check_agreement(struct initialisers *all, struct list list)
{
    struct editor *editor = all->editor;
    uint32_t first = map_get(&all->by_brace, key_of(list.facts));
    struct list other = list_of(editor, &editor->program->init_lists.at[first]);
    struct list *changed = list.record != NONE ? &list : &other;
    if (signature(&list) == signature(&other) || (list_locate(changed) && changed->is_at_use))
        return;
    struct place place = (changed == &list ? &other : &list)->facts->place;
    struct spelling brace = list.facts->brace;
    refuse(editor, changed->record,
           brace.file ? source_place(editor->program, brace.file, brace.offset) : place,
           "this macro initialises it by position, and its use at line %u needs another edit",
           place.line);
}

static bool is_anonymous(const struct list *list)
{
    const struct program *program = list->editor->program;
    uint32_t record = program_record_of(program, list->facts->type);
    return record != NONE && program->records.at[record].is_anonymous && !list->facts->is_c89;
}

/* Inner lists come first, as an outer one may move them; anonymous members' come last, outermost
 * first, as they may have been merged into an outer one by then. */
static int compare_lists(const void *a, const void *b)
{
    const struct list *x = a, *y = b;
    if (is_anonymous(x) != is_anonymous(y))
        return is_anonymous(x) - is_anonymous(y);
    int order = COMPARE(x->facts->brace.offset, y->facts->brace.offset);
    return order ? (is_anonymous(x) ? order : -order) : COMPARE(x->facts, y->facts);
}

/* Lists that keep their meaning count too: a line may be broken between an array's elements. */
static void space_file(const struct initialisers *all, const struct edited_file *file)
{
    struct editor *editor = all->editor;
    VEC(struct list) lists = {0};
    for (uint32_t i = 0; file->edits.len && i < editor->program->init_lists.len; i++) {
        const struct init_list *facts = &editor->program->init_lists.at[i];
        if (facts->brace.file != file->path || map_get(&all->by_brace, key_of(facts)) != i)
            continue;
        struct list list = list_of(editor, facts);
        if (list_locate(&list) && !list.is_at_use)
            PUSH(editor->arena, lists, list);
    }
    if (lists.len)
        restore_spacing(editor, file, lists.at, lists.len);
}

void edit_initialisers(struct editor *editor)
{
    struct initialisers all = {.editor = editor};
    const struct program *program = editor->program;
    for (uint32_t i = 0; i < program->init_lists.len; i++) {
        struct list list = list_of(editor, &program->init_lists.at[i]);
        uint32_t *first = map_slot(editor->arena, &all.by_brace, key_of(list.facts));
        if (*first == NONE)
            *first = i;
        else
            check_agreement(&all, list);
        if (list.record != NONE)
            PUSH(editor->arena, all.affected, list);
    }
    SORT(all.affected, compare_lists);
    EACH (struct list, list, all.affected)
        edit_list(&all, list);
    EACH (const struct edited_file, file, editor->files)
        space_file(&all, file);
}
