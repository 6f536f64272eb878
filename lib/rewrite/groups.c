/* Groups: `p->speed` becomes `body_speed(p)->speed`, with a struct and a macro of that name. */
#include "rewrite/conversion.h"

#include "model/macros.h"
#include "model/split.h"
#include "rewrite/fields.h"
#include "rewrite/hoist.h"
#include "rewrite/names.h"
#include "rewrite/operand.h"

enum { MOST_ALIGNMENT = 256, WIDTH = 80 };

struct access_at {
    struct spelling name;
    uint32_t group;
};

typedef VEC(struct access_at) accesses;

void name_groups(struct conversion *c)
{
    struct arena *arena = c->editor->arena;
    c->group_tags = NEW(arena, const char *, c->plan->group_count);
    for (uint32_t i = 0; i < c->record->field_count; i++) {
        const char *field = c->record->fields[i].name, **tag = &c->group_tags[c->plan->group[i]];
        if (c->plan->group[i] && !*tag && *field)
            *tag =
                fresh_name(c->editor, arena_printf(arena, "%s_%s_group", c->record->name, field));
    }
}

static uint64_t spelling_key(struct spelling at)
{
    return hash_mix((uintptr_t)at.file, at.offset);
}

static void note_access(struct conversion *c, struct map *groups, accesses *all,
                        struct spelling name, uint32_t field)
{
    uint32_t *known = map_slot(c->editor->arena, groups, spelling_key(name));
    if (*known == NONE)
        PUSH(c->editor->arena, *all, (struct access_at){name, c->plan->group[field]});
    *known = c->plan->group[field];
}

static accesses find_accesses(struct conversion *c)
{
    struct editor *editor = c->editor;
    const struct program *program = editor->program;
    uint32_t record = c->plan->record;
    struct map groups = {0};
    accesses all = {0};
    EACH (const struct site, site, program->sites) {
        if (site->record != record || !c->plan->group[site->field])
            continue;
        if (site->name.file)
            note_access(c, &groups, &all, site->name, site->field);
        else
            refuse(editor, record, site->place, "this macro pastes the name of '%s' together",
                   c->record->fields[site->field].name);
    }
    EACH (const struct site, site, program->sites)
        if (site->record != record && !program->records.at[site->record].is_anonymous &&
            map_has(&groups, spelling_key(site->name)))
            refuse(editor, record, site->place,
                   "this macro also serves other types; keep its fields in the first group");
    EACH (const struct hidden_access, access, c->verdicts[record].life.hidden_accesses)
        if (c->plan->group[access->field])
            note_access(c, &groups, &all, access->spelling, access->field);
    return all;
}

/* Within a file the last comes first, so that in `a->b->c` the outer one does. */
static int compare_accesses(const void *left, const void *right)
{
    const struct spelling *a = &((const struct access_at *)left)->name,
                          *b = &((const struct access_at *)right)->name;
    return a->file != b->file ? strcmp(a->file, b->file) : COMPARE(b->offset, a->offset);
}

struct wrapper {
    struct conversion *c;
    const char *file;
    tokens code;
    struct map opening_at; /* by offset: an index of `openings` */
    strings openings;
    indexes offsets;
};

static const struct token *token_starting(const struct token *first, size_t count, uint32_t offset)
{
    while (count > 1) {
        size_t half = count / 2;
        bool is_later = first[half].start <= offset;
        first += is_later ? half : 0;
        count = is_later ? count - half : half;
    }
    return first->start == offset ? first : NULL;
}

static void add_opening(struct wrapper *w, uint32_t offset, const char *text)
{
    struct arena *arena = w->c->editor->arena;
    uint32_t *index = map_slot(arena, &w->opening_at, offset);
    if (*index == NONE) {
        *index = (uint32_t)w->openings.len;
        PUSH(arena, w->openings, "");
        PUSH(arena, w->offsets, offset);
    }
    w->openings.at[*index] = arena_printf(arena, "%s%s", w->openings.at[*index], text);
}

static void wrap(struct wrapper *w, const struct access_at *access)
{
    struct editor *editor = w->c->editor;
    const struct macro *macro = macro_at(program_macros(editor->program), access->name);
    const struct token *first = macro ? macro->body : w->code.at;
    size_t count = macro ? 1 : w->code.len;
    while (first[count - 1].kind != TOKEN_END)
        count++;
    const struct token *name = token_starting(first, count, access->name.offset);
    const struct token *sign = name && name > first && token_in(name[-1], ". ->") ? name - 1 : NULL;
    const struct token *start = sign ? operand_start(first, sign) : NULL;
    struct place place = {0};
    if (!start || (macro && has_loose_argument(editor->program, macro, *start, &place))) {
        refuse(editor, w->c->plan->record,
               start ? place : source_place(editor->program, w->file, access->name.offset),
               "%s; keep '%s' in the first group",
               start ? "this macro's argument needs brackets to be an object"
                     : "the text, or a macro, does not show whose field this is",
               token_text(editor->arena, token_at(editor, access->name)));
        return;
    }
    bool is_dot = token_is(*sign, ".");
    add_opening(
        w, start->start,
        arena_printf(editor->arena, "%s(%s", w->c->group_tags[access->group], is_dot ? "&" : ""));
    edit_replace(editor, w->c->plan->record, w->file, (struct span){sign->start, sign->end}, ")->");
}

void edit_group_accesses(struct conversion *c)
{
    struct editor *editor = c->editor;
    accesses all = find_accesses(c);
    SORT(all, compare_accesses);
    for (size_t next = 0; next < all.len;) {
        struct wrapper w = {.c = c, .file = all.at[next].name.file};
        const struct text *source = source_text(editor->program, w.file);
        w.code = lex_all(editor->arena, source->bytes, 0, (uint32_t)source->len);
        for (; next < all.len && all.at[next].name.file == w.file; next++)
            wrap(&w, &all.at[next]);
        for (size_t i = 0; i < w.offsets.len; i++)
            edit_insert(editor, c->plan->record, w.file, w.offsets.at[i], w.openings.at[i]);
    }
}

const char *define_groups(struct conversion *c)
{
    struct editor *editor = c->editor;
    uint32_t record = c->plan->record;
    struct body body;
    const char *problem = body_parse(editor->program, record, &body);
    struct group_part *parts = NEW(editor->arena, struct group_part, c->plan->group_count);
    indexes order = {0};
    for (uint32_t k = 0; k < c->plan->group_count; k++) {
        parts[k] = group_compute(editor->arena, c->record, c->plan, k);
        if (!parts[k].record.size || parts[k].record.align > MOST_ALIGNMENT)
            problem = "a group would have no size, or an alignment of more than 256";
        for (uint32_t i = 0; i < parts[k].record.field_count; i++)
            PUSH(editor->arena, order, parts[k].fields[i]);
    }
    if (problem) {
        refuse(editor, record, c->record->place, "%s", problem);
        return "";
    }
    hoist_types(editor, record, &body, order.at);
    strings others = {0};
    for (uint32_t k = 1; k < c->plan->group_count; k++) {
        const char *fields = fields_text(editor, record, &body, parts[k].fields,
                                         parts[k].record.field_count, PART_COLD);
        PUSH(editor->arena, others,
             part_definition(editor, record, &body, c->group_tags[k], fields));
    }
    edit_cover(
        editor, record, c->record->place.file, body.inside,
        fields_text(editor, record, &body, parts->fields, parts->record.field_count, PART_HOT));
    return strings_join(editor->arena, &others, "\n\n");
}

void describe_groups(struct conversion *c, const char *type, struct text *out)
{
    const char *descriptor = c->carriers[c->plan->record]->descriptor;
    text_printf(
        out,
        "/* Each group of fields lies in an array of its own. Make, clear and copy every\n"
        " * %s with these, and have none outside the heap. */\nCF_GROUPS(%s, %s, sizeof(%s)",
        c->record->name, descriptor, type, type);
    for (uint32_t k = 1; k < c->plan->group_count; k++) {
        const char *size = arena_printf(out->arena, "sizeof(struct %s)", c->group_tags[k]);
        size_t column = out->len - line_start(out->bytes, (uint32_t)out->len);
        text_printf(out, column + strlen(size) + 4 > WIDTH ? ",\n          %s" : ", %s", size);
    }
    text_puts(out, ");");
    for (uint32_t k = 1; k < c->plan->group_count; k++)
        define_helper(
            &(struct helper){c->group_tags[k],
                             arena_printf(out->arena, "(p) CF_GROUP(%s, %u, struct %s, p)",
                                          descriptor, k, c->group_tags[k])},
            out);
}
