#include "advise/survey.h"

enum { MOST_HOLDERS = 12 };

static bool points_at(const struct program *program, uint32_t type, uint32_t record)
{
    const struct type *pointer = &program->types.at[type];
    if (pointer->kind != TYPE_POINTER || pointer->target == NONE)
        return false;
    const struct type *target = &program->types.at[pointer->target];
    return target->kind == TYPE_INCOMPLETE
               ? equal(target->tag, program->records.at[record].tag)
               : target->kind == TYPE_RECORD && target->record == record;
}

void survey_links(struct surveyor *s, uint32_t type, const char *path, strings *links)
{
    const struct type *t = &s->program->types.at[type];
    if (points_at(s->program, type, s->record)) {
        PUSH(s->arena, *links, path);
    } else if (t->kind == TYPE_POINTER) {
        s->has_other_pointers |= t->target != NONE && points_at(s->program, t->target, s->record);
    } else if (t->kind == TYPE_ARRAY) {
        uint64_t count = t->size / MAX(s->program->types.at[t->target].size, 1);
        s->has_other_pointers |= !count;
        for (size_t i = 0, before = links->len; i < count && links->len <= MOST_LINKS; i++) {
            survey_links(s, t->target, arena_printf(s->arena, "%s[%zu]", path, i), links);
            count = links->len > before ? count : 0;
        }
    } else if (t->kind == TYPE_RECORD) {
        const struct record *inner = &s->program->records.at[t->record];
        size_t before = links->len;
        for (const struct field *field = inner->fields; field < inner->fields + inner->field_count;
             field++)
            survey_links(s, field->type,
                         inner->is_anonymous ? field->name
                                             : arena_printf(s->arena, "%s.%s", path, field->name),
                         links);
        s->has_other_pointers |= inner->is_union && links->len > before;
    }
}

static int rank_as_root(const struct variable *variable)
{
    static const char *const words[] = {"root", "head", "tree", "list", "first", "table", "bucket"};
    int rank = 1 + 2 * variable->is_global;
    for (size_t i = 0; i < COUNT(words); i++)
        rank |= strcasestr(variable->name, words[i]) ? 4 : 0;
    return rank;
}

static bool is_within(const struct program *program, uint32_t inner, uint32_t outer)
{
    const struct record *record = &program->records.at[outer];
    bool is_found = inner == outer;
    for (uint32_t i = 0; !is_found && i < record->field_count; i++) {
        uint32_t member = program_record_of(program, record->fields[i].type);
        is_found = member != NONE && is_within(program, inner, member);
    }
    return is_found;
}

bool survey_is_self_contained(const struct surveyor *s, const struct verdict *verdict)
{
    EACH (const struct pin, pin, verdict->pins)
        if (equal(pin->cause.kind, "trailing-array"))
            return false;
    EACH (const struct field_of, link, verdict->life.hidden_links)
        if (is_within(s->program, link->record, s->record))
            return false;
    return !verdict->life.has_followers;
}

static void add_holder(const struct surveyor *s, struct chase *chase, struct field_of holder)
{
    const struct record *record = &s->program->records.at[holder.record];
    if (*record->name && chase->holders.len < MOST_HOLDERS)
        PUSH(s->arena, chase->holders,
             arena_printf(s->arena, "%s.%s", record->name, record->fields[holder.field].name));
}

void survey_holders(const struct surveyor *s, const struct verdict *verdict, struct chase *chase)
{
    const struct program *program = s->program;
    EACH (const struct variable, variable, program->variables)
        if (!variable->is_parameter && variable->is_definition &&
            points_at(program, program_element(program, variable->type), s->record) &&
            rank_as_root(variable) > (chase->root ? rank_as_root(chase->root) : 1))
            chase->root = variable;
    for (uint32_t k = 0; k < program->records.len; k++) {
        const struct record *other = &program->records.at[k];
        for (uint32_t i = 0; i < other->field_count; i++)
            if (points_at(program, program_element(program, other->fields[i].type), s->record) &&
                !is_within(program, k, s->record))
                add_holder(s, chase, (struct field_of){k, i});
    }
    EACH (const struct field_of, link, verdict->life.hidden_links)
        add_holder(s, chase, *link);
}

bool survey_sentinel(const struct surveyor *s, struct chase *chase)
{
    const struct program *program = s->program;
    EACH (const struct variable, variable, program->variables) {
        if (!variable->is_static || !variable->is_definition ||
            program_record_of(program, variable->type) != s->record)
            continue;
        if ((chase->nil && chase->nil->node != variable->node) ||
            program->types.at[variable->type].kind == TYPE_ARRAY)
            return false;
        chase->nil = variable;
    }
    EACH (const struct record, other, program->records)
        for (uint32_t i = 0; i < other->field_count; i++)
            if (program_record_of(program, other->fields[i].type) == s->record)
                return false;
    return true;
}
