#include "rewrite/conversion.h"

#include "model/macros.h"
#include "rewrite/names.h"

static bool has_member(const struct program *program, const struct record *record, const char *name)
{
    for (uint32_t i = 0; i < record->field_count; i++) {
        const struct field *field = &record->fields[i];
        if (equal(field->name, name) ||
            (field->is_anonymous &&
             has_member(program, &program->records.at[program_record_of(program, field->type)],
                        name)))
            return true;
    }
    return false;
}

static void name_cold_part(struct conversion *c)
{
    struct editor *editor = c->editor;
    bool is_taken = has_member(editor->program, c->record, "cold") ||
                    map_has(&program_macros(editor->program)->by_name, hash_string(0, "cold"));
    c->link = is_taken ? fresh_name(editor, "cold_part") : "cold";
    c->cold_tag = fresh_name(editor, arena_printf(editor->arena, "%s_cold", c->record->name));
}

static void refuse_overlaps(struct editor *editor, const conversions *all)
{
    EACH (const struct conversion, c, *all)
        for (const struct conversion *earlier = all->at; earlier < c; earlier++)
            for (uint32_t i = 0; i < editor->program->records.len; i++)
                if (c->carriers[i] && earlier->carriers[i])
                    refuse(editor, c->plan->record, c->record->place,
                           "it shares objects with '%s', which this patch also moves",
                           earlier->record->name);
}

conversions start_conversions(struct editor *editor, const plans *plans,
                              const struct verdict *verdicts)
{
    conversions all = {0};
    wishes *shared = NEW(editor->arena, wishes, 1);
    EACH (const struct plan, plan, *plans) {
        if (!(plan->changes & ~CHANGE_BIT(CHANGE_REORDER)))
            continue;
        struct conversion c = {.editor = editor,
                               .plan = plan,
                               .verdicts = verdicts,
                               .record = &editor->program->records.at[plan->record],
                               .is_pooled = plan->changes & FREE_CHANGES ||
                                            verdict_allows(&verdicts[plan->record], CHANGE_POOL),
                               .wishes = shared};
        if (plan->is_cold)
            name_cold_part(&c);
        if (plan->group)
            name_groups(&c);
        find_carriers(&c);
        if (plan->group)
            descriptor_of(&c, c.carriers[plan->record]);
        PUSH(editor->arena, all, c);
    }
    refuse_overlaps(editor, &all);
    return all;
}

static const char *through_link(const struct conversion *c, struct spelling name)
{
    struct arena *arena = c->editor->arena;
    return arena_printf(arena, "%s->%s", c->link,
                        name.file ? token_text(arena, token_at(c->editor, name)) : "");
}

static void edit_accesses(struct conversion *c)
{
    struct editor *editor = c->editor;
    uint32_t record = c->plan->record;
    EACH (const struct site, site, editor->program->sites)
        if (site->record == record && c->plan->is_cold[site->field])
            PUSH(editor->arena, *c->wishes,
                 (struct wish){{site->name, site->place}, through_link(c, site->name), record});
    EACH (const struct hidden_access, access, c->verdicts[record].life.hidden_accesses) {
        struct spelling at = access->spelling;
        if (c->plan->is_cold[access->field])
            edit_replace(editor, record, at.file,
                         (struct span){at.offset, token_at(editor, at).end}, through_link(c, at));
    }
}

/* Initialisers come last, since they move text that the others edit. */
void edit_uses(struct editor *editor, conversions *all)
{
    EACH (struct conversion, c, *all) {
        edit_calls(c);
        if (c->plan->changes & CHANGE_BIT(CHANGE_NEAR))
            edit_hints(c);
        if (c->plan->is_cold)
            edit_accesses(c);
        if (is_parted(c->plan))
            edit_transfers(c);
        if (c->plan->group)
            edit_group_accesses(c);
    }
    if (all->len)
        grant_wishes(editor, all->at->wishes);
    EACH (struct conversion, c, *all)
        if (c->plan->is_cold)
            edit_objects(c);
}
