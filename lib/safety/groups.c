/* What groups need on top of a split. An object's other groups are found from its place in the
 * pool, so every object must lie there. */
#include "safety/lives.h"

static void refuse(struct analysis *a, uint32_t record, const struct place *place, const char *kind,
                   const char *reason)
{
    if (record != NONE && place->file && !has_enough(a, a->record_types[record], kind))
        block(a, record, CHANGE_BIT(CHANGE_GROUPS), cause_at(a, NULL, place, kind, "%s", reason));
}

static void refuse_outsider(struct analysis *a, uint32_t type, const struct place *place,
                            const char *what)
{
    if (!has_enough(a, type, "not-pooled"))
        refuse(a, record_in(a, type), place, "not-pooled",
               arena_printf(a->arena,
                            "%s, and an object with groups must be on the heap; copy its fields "
                            "one by one, or use --cold",
                            what));
}

static void judge_outsiders(struct analysis *a)
{
    const struct program *program = a->program;
    EACH (const struct variable, variable, program->variables)
        if (!variable->is_parameter)
            refuse_outsider(a, variable->type, &variable->place, "this variable holds one");
    EACH (const struct init_list, list, program->init_lists)
        refuse_outsider(a, list->type, &list->place, "this initialiser makes one");
    EACH (const struct transfer, transfer, program->transfers)
        if (transfer->kind != TRANSFER_ASSIGN)
            refuse_outsider(a, transfer->type, &transfer->place, "this makes a copy of one");
    EACH (const struct record, record, program->records)
        for (uint32_t i = 0; i < record->field_count; i++)
            refuse_outsider(a, record->fields[i].type, &record->fields[i].place,
                            "this member holds one");
}

static void judge_allocations(struct lives *l, uint32_t record)
{
    struct analysis *a = l->a;
    const struct life *life = life_of(a, record);
    const struct place *first = NULL;
    EACH (const struct handling, handling, life->handlings) {
        if (handling->kind != HANDLE_NEW && handling->kind != HANDLE_RESIZE)
            continue;
        first = first ? first : &handling->call->place;
        if (!handling->is_bare)
            refuse(a, record, &handling->call->place, "other-allocator",
                   arena_printf(a->arena,
                                "a pool cannot stand in for '%s', which does more than call malloc",
                                handling->call->name));
    }
    if (!first)
        refuse(a, record, &record_info(a, record)->place, "not-pooled",
               "it never comes from malloc");
    else if (verdict_allows(&a->verdicts[record], CHANGE_GROUPS))
        find_releases(l, record, CHANGE_BIT(CHANGE_GROUPS));
    if (first && life->alignment)
        refuse(a, record, first, "alignment",
               "the program counts on its alignment, which its first group would not keep");
}

/* Each library would have a pool of its own, and look for the groups there. */
static void judge_modules(struct analysis *a)
{
    struct map seen = {0};
    uint64_t *modules = NEW(a->arena, uint64_t, a->program->records.len);
    EACH (const struct site, site, a->program->sites) {
        if (!verdict_allows(&a->verdicts[site->record], CHANGE_GROUPS) ||
            !map_add(a->arena, &seen, hash_mix(site->record, (uintptr_t)site->place.file)))
            continue;
        uint64_t module = module_of(a, site->place.file) | 1;
        if (modules[site->record] && modules[site->record] != module)
            refuse(a, site->record, &site->place, "other-library",
                   "several shared libraries may use it, and the project hides symbols or loads "
                   "plug-ins");
        modules[site->record] = module;
    }
}

void judge_groups(struct lives *l)
{
    struct analysis *a = l->a;
    judge_outsiders(a);
    for (uint32_t i = 0; i < a->program->records.len; i++)
        if (program_owns(a->program, i) && verdict_allows(&a->verdicts[i], CHANGE_GROUPS))
            judge_allocations(l, i);
    if (a->hides_symbols)
        judge_modules(a);
}
