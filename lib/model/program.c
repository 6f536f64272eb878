#include "model/program.h"

#include "base/path.h"

const char *program_intern(struct program *program, const char *string)
{
    return string ? intern(program->arena, &program->strings, string) : NULL;
}

uint32_t program_element(const struct program *program, uint32_t type)
{
    while (program->types.at[type].kind == TYPE_ARRAY)
        type = program->types.at[type].target;
    return type;
}

uint32_t program_record_of(const struct program *program, uint32_t type)
{
    const struct type *element = &program->types.at[program_element(program, type)];
    return element->kind == TYPE_RECORD ? element->record : NONE;
}

bool program_owns(const struct program *program, uint32_t record)
{
    const struct record *r = &program->records.at[record];
    return !r->is_union && !r->is_anonymous && r->place.file &&
           path_within(r->place.file, program->root);
}

bool program_has_main(const struct program *program)
{
    EACH (const struct function, function, program->functions)
        if (equal(function->name, "main"))
            return true;
    return false;
}

static bool has_name(const struct program *program, uint32_t record, const char *name)
{
    if (equal(program->records.at[record].name, name))
        return true;
    EACH (const struct alias, alias, program->aliases) {
        const struct type *type = &program->types.at[alias->type];
        if (type->kind == TYPE_RECORD && type->record == record && equal(alias->name, name))
            return true;
    }
    return false;
}

/* `where` is FILE or FILE:LINE, and FILE may be any tail of the path. */
static bool is_at(const struct program *program, const struct record *record, const char *where)
{
    const char *file = record->place.file ? record->place.file : "";
    const char *with_line = arena_printf(program->arena, "%s:%u", file, record->place.line);
    const char *tail = arena_printf(program->arena, "/%s", where);
    return ends_with(file, tail) || ends_with(with_line, tail) ||
           equal(file, path_resolve(program->arena, program->root, where));
}

static bool is_same_place(struct place a, struct place b)
{
    return a.file == b.file && a.line == b.line && a.column == b.column;
}

/* Definitions at one place that differ between units count once; they are blocked anyway. */
indexes program_find_all(const struct program *program, const char *name)
{
    const char *colon = strrchr(name, ':');
    const char *where = colon ? arena_copy(program->arena, name, (size_t)(colon - name)) : NULL;
    name = colon ? colon + 1 : name;
    name += starts_with(name, "struct ") ? strlen("struct ") : 0;

    indexes found = {0};
    for (uint32_t i = 0; i < program->records.len; i++) {
        const struct record *record = &program->records.at[i];
        bool matches = has_name(program, i, name) && (!where || is_at(program, record, where));
        for (size_t k = 0; matches && k < found.len; k++)
            matches = !is_same_place(program->records.at[found.at[k]].place, record->place);
        if (matches)
            PUSH(program->arena, found, i);
    }
    return found;
}

const char *program_struct_name(const struct program *program, uint32_t record)
{
    const struct record *r = &program->records.at[record];
    if (!r->place.file || program_find_all(program, r->name).len == 1)
        return r->name;
    const char *file = path_shown(r->place.file, program->root);
    const char *with_file = arena_printf(program->arena, "%s:%s", file, r->name);
    if (program_find_all(program, with_file).len == 1)
        return with_file;
    return arena_printf(program->arena, "%s:%u:%s", file, r->place.line, r->name);
}

uint32_t program_find_struct(const struct program *program, const char *name)
{
    indexes found = program_find_all(program, name);
    if (found.len == 1 && !program->records.at[found.at[0]].is_union)
        return found.at[0];
    if (!found.len)
        fail("the scanned sources define no struct named '%s'", name);
    else if (found.len == 1)
        fail("'%s' is a union; only structs have an order of fields", name);
    else
        fail("%zu structs are named '%s'; pick one", found.len, name);
    for (size_t i = 0; found.len > 1 && i < found.len; i++)
        diagnose(SEVERITY_NOTE, program->records.at[found.at[i]].place, "this one is '%s'",
                 program_struct_name(program, found.at[i]));
    return NONE;
}

static void report_unknown_field(const struct program *program, const struct record *record,
                                 const char *name)
{
    strings known = {0};
    for (uint32_t i = 0; i < record->field_count; i++)
        if (*record->fields[i].name)
            PUSH(program->arena, known, record->fields[i].name);
    fail_at(record->place, "'%s' has no field '%s'; its fields are %s", record->name, name,
            strings_join(program->arena, &known, ", "));
}

/* An unnamed bit-field cannot be listed, so it stays with the bit-field that it follows. */
static void place_with_padding(const struct record *record, uint32_t field, uint32_t *order,
                               uint32_t *count, bool *placed)
{
    do {
        placed[field] = true;
        order[(*count)++] = field++;
    } while (field < record->field_count && !*record->fields[field].name &&
             record->fields[field - 1].is_bitfield && !placed[field]);
}

uint32_t *program_parse_order(const struct program *program, uint32_t record, const char *list)
{
    const struct record *r = &program->records.at[record];
    uint32_t *order = NEW(program->arena, uint32_t, r->field_count), count = 0;
    bool *placed = NEW(program->arena, bool, r->field_count);
    strings names = strings_split(program->arena, list, ',');
    if (!names.len) {
        fail("the list of fields is empty");
        return NULL;
    }
    EACH (const char *, name, names) {
        uint32_t field = record_field(r, *name);
        if (field == NONE)
            report_unknown_field(program, r, *name);
        else if (placed[field])
            fail("the field '%s' is listed twice", *name);
        if (field == NONE || placed[field])
            return NULL;
        place_with_padding(r, field, order, &count, placed);
    }
    for (uint32_t field = 0; field < r->field_count; field++)
        if (!placed[field])
            order[count++] = field;
    return order;
}
