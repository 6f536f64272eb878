/* The types whose objects need cold parts or a pool, and the lines that describe them. */
#include "rewrite/conversion.h"

#include "rewrite/names.h"

enum { MAX_LINKS = 32, WIDTH = 80 };

struct carrier *carrier_of(const struct conversion *c, uint32_t type)
{
    uint32_t record = program_record_of(c->editor->program, type);
    return record == NONE ? NULL : c->carriers[record];
}

static void add_carrier(struct conversion *c, uint32_t record)
{
    c->carriers[record] = NEW(c->editor->arena, struct carrier, 1);
    c->carriers[record]->record = record;
}

void find_carriers(struct conversion *c)
{
    const struct program *program = c->editor->program;
    c->carriers = NEW(c->editor->arena, struct carrier *, program->records.len);
    add_carrier(c, c->plan->record);
    for (bool has_grown = c->plan->is_cold; has_grown;) {
        has_grown = false;
        for (uint32_t i = 0; i < program->records.len; i++)
            for (uint32_t k = 0; !c->carriers[i] && k < program->records.at[i].field_count; k++)
                if (carrier_of(c, program->records.at[i].fields[k].type)) {
                    add_carrier(c, i);
                    has_grown = true;
                }
    }
}

uint64_t count_objects(const struct conversion *c, uint32_t type)
{
    const struct program *program = c->editor->program;
    const struct carrier *carrier = carrier_of(c, type);
    if (!carrier)
        return 0;
    const struct record *record = &program->records.at[carrier->record];
    uint64_t each = record == c->record;
    for (uint32_t i = 0; i < record->field_count; i++)
        each += count_objects(c, record->fields[i].type);
    return each * (program->types.at[type].size / MAX(record->size, 1));
}

static void add_links(const struct conversion *c, const struct record *record, const char *path,
                      strings *links);

static void add_member_links(const struct conversion *c, uint32_t type, const char *path,
                             strings *links)
{
    const struct program *program = c->editor->program;
    const struct type *t = &program->types.at[type];
    if (t->kind == TYPE_RECORD) {
        add_links(c, &program->records.at[t->record], path, links);
        return;
    }
    uint64_t count = t->size / MAX(program->types.at[t->target].size, 1);
    for (uint32_t i = 0; i < count && links->len <= MAX_LINKS; i++)
        add_member_links(c, t->target, arena_printf(c->editor->arena, "%s[%u]", path, i), links);
}

static void add_links(const struct conversion *c, const struct record *record, const char *path,
                      strings *links)
{
    struct arena *arena = c->editor->arena;
    const char *dot = *path ? "." : "";
    if (record == c->record)
        PUSH(arena, *links, arena_printf(arena, "%s%s%s", path, dot, c->link));
    const struct plan *plan = c->editor->plan_of[record - c->editor->program->records.at];
    for (uint32_t i = 0; i < record->field_count; i++) {
        const struct field *field = &record->fields[plan && plan->order ? plan->order[i] : i];
        if (carrier_of(c, field->type))
            add_member_links(
                c, field->type,
                field->is_anonymous ? path : arena_printf(arena, "%s%s%s", path, dot, field->name),
                links);
    }
}

static const struct record *record_of(const struct conversion *c, const struct carrier *carrier)
{
    return &c->editor->program->records.at[carrier->record];
}

const char *descriptor_of(struct conversion *c, struct carrier *carrier)
{
    if (!carrier->descriptor)
        carrier->descriptor = fresh_name(
            c->editor, arena_printf(c->editor->arena, "cf_%s", record_of(c, carrier)->name));
    return carrier->descriptor;
}

const char *helper_for(struct conversion *c, struct carrier *carrier, const char *suffix,
                       const char *definition)
{
    struct arena *arena = c->editor->arena;
    const char *wanted = arena_printf(arena, "%s_%s", record_of(c, carrier)->name, suffix);
    EACH (const struct helper, helper, carrier->helpers)
        if (starts_with(helper->name, wanted) && equal(helper->definition, definition))
            return helper->name;
    struct helper helper = {fresh_name(c->editor, wanted), definition};
    PUSH(arena, carrier->helpers, helper);
    return helper.name;
}

static const char *type_name(struct conversion *c, const struct carrier *carrier)
{
    const struct record *record = record_of(c, carrier);
    if (*record->tag && !record->from_macro && !record->is_local)
        return arena_printf(c->editor->arena, "struct %s", record->tag);
    EACH (const struct alias, alias, c->editor->program->aliases)
        if (c->editor->program->types.at[alias->type].record == carrier->record &&
            !record->from_macro && !record->is_local)
            return alias->name;
    refuse(c->editor, c->plan->record, record->place,
           "this struct would need a description, but has no name or no definition at file scope");
    return "";
}

static void describe_split(struct conversion *c, const struct carrier *carrier, struct text *out)
{
    const char *type = type_name(c, carrier);
    strings links = {0};
    add_links(c, record_of(c, carrier), "", &links);
    if (links.len > MAX_LINKS)
        refuse(c->editor, c->plan->record, record_of(c, carrier)->place,
               "this struct holds more than the limit of %d of them", MAX_LINKS);
    text_printf(out, "/* Always make, clear and copy %s with these, for its cold part%s. */\n",
                record_of(c, carrier)->name, links.len > 1 ? "s" : "");
    text_printf(out, "CF_SPLIT_TYPE(%s, %s, %llu, struct %s", carrier->descriptor, type,
                (unsigned long long)c->verdicts[carrier->record].life.alignment, c->cold_tag);
    EACH (const char *, link, links) {
        const char *offset = arena_printf(out->arena, "offsetof(%s, %s)", type, *link);
        size_t column = out->len - line_start(out->bytes, (uint32_t)out->len);
        text_printf(out, column + strlen(offset) + 4 > WIDTH ? ",\n              %s" : ", %s",
                    offset);
    }
    text_puts(out, ");");
}

void define_helper(const struct helper *helper, struct text *out)
{
    const char *body = strchr(helper->definition, ')') + 2;
    bool is_long = strlen("#define ") + strlen(helper->name) + strlen(helper->definition) > WIDTH;
    text_printf(out, "\n#define %s%.*s%s%s", helper->name, (int)(body - helper->definition),
                helper->definition, is_long ? "\\\n    " : "", body);
}

const char *describe_carrier(struct conversion *c, const struct carrier *carrier)
{
    struct text out = {.arena = c->editor->arena};
    if (!carrier->descriptor)
        return "";
    if (c->plan->is_cold)
        describe_split(c, carrier, &out);
    else if (c->plan->group)
        describe_groups(c, type_name(c, carrier), &out);
    else
        text_printf(&out,
                    "/* Each %s comes from a pool, which keeps them close together. "
                    "*/\nCF_TYPE(%s, %s, %llu);",
                    c->record->name, carrier->descriptor, type_name(c, carrier),
                    (unsigned long long)c->verdicts[carrier->record].life.alignment);
    EACH (const struct helper, helper, carrier->helpers)
        define_helper(helper, &out);
    return out.bytes;
}
