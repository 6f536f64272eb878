#include "rewrite/rewrite.h"

#include "rewrite/conversion.h"
#include "rewrite/fields.h"
#include "rewrite/hoist.h"
#include "rewrite/initialisers.h"
#include "rewrite/quoting.h"

static void edit_definition(struct editor *editor, const struct plan *plan)
{
    const struct record *record = &editor->program->records.at[plan->record];
    if (!plan->order || is_parted(plan) || !record->field_count)
        return;
    struct body body;
    const char *problem = body_parse(editor->program, plan->record, &body);
    if (problem) {
        refuse(editor, plan->record, record->place, "%s", problem);
        return;
    }
    hoist_types(editor, plan->record, &body, plan->order);
    edit_cover(
        editor, plan->record, record->place.file, body.inside,
        fields_text(editor, plan->record, &body, plan->order, record->field_count, PART_WHOLE));
}

struct sized_plan {
    uint32_t length;
    const struct plan *plan;
};

static int compare_lengths(const void *a, const void *b)
{
    const struct sized_plan *x = a, *y = b;
    return x->length != y->length ? COMPARE(x->length, y->length) : COMPARE(x->plan, y->plan);
}

struct rewrite rewrite_plans(struct arena *arena, struct program *program, const plans *plans,
                             const struct verdict *verdicts)
{
    struct editor editor = {.program = program,
                            .arena = arena,
                            .plan_of = NEW(arena, const struct plan *, program->records.len)};
    VEC(struct sized_plan) sorted = {0};
    EACH (const struct plan, plan, *plans) {
        const struct record *record = &program->records.at[plan->record];
        editor.plan_of[plan->record] = plan;
        PUSH(editor.arena, sorted, (struct sized_plan){record->end - record->start, plan});
    }
    conversions converted = start_conversions(&editor, plans, verdicts);
    edit_initialisers(&editor);
    edit_uses(&editor, &converted);
    /* A definition inside another is shorter, and must be edited before that one moves it. */
    SORT(sorted, compare_lengths);
    EACH (const struct sized_plan, item, sorted) {
        edit_definition(&editor, item->plan);
        EACH (struct conversion, c, converted)
            if (c->plan == item->plan)
                edit_companions(c);
    }
    add_header(&editor, &converted);
    refuse_quoted_edits(&editor);
    editor_finish(&editor);
    return editor.result;
}
