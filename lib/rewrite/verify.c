/* The rewriter's own check of its work, by the parser that read the original. */
#include "rewrite/rewrite.h"

#include "base/path.h"
#include "model/layout.h"
#include "model/link.h"
#include "model/split.h"
#include "rewrite/diff.h"
#include "scan/scan.h"

struct verification {
    struct program *before;
    struct program after;
    struct rewrite *rewrite;
    const char *only;
    indexes units;     /* of `before`, by request */
    indexes delivered; /* of `before`, by unit of `after` */
};

static bool link_unit(void *context, size_t index, const struct text *facts)
{
    struct verification *v = context;
    PUSH(v->before->arena, v->delivered, v->units.at[index]);
    return program_link(&v->after, facts);
}

/* The parser finds a file that exists only in memory by its full path alone. */
static struct text with_header_path(const struct verification *v, const struct text *given)
{
    struct text text = *given;
    EACH (const struct changed_file, file, v->rewrite->files) {
        const char *name = arena_printf(v->before->arena, "%s\"", path_name(file->path));
        const char *at = file->before ? NULL : memmem(text.bytes, text.len, name, strlen(name));
        const char *quote = at ? memrchr(text.bytes, '"', (size_t)(at - text.bytes)) : NULL;
        if (!quote)
            continue;
        struct text out = {.arena = v->before->arena};
        text_add(&out, text.bytes, (size_t)(quote + 1 - text.bytes));
        text_puts(&out, file->path);
        at += strlen(name) - 1;
        text_add(&out, at, (size_t)(text.bytes + text.len - at));
        text = out;
    }
    return text;
}

static bool rescan(struct verification *v, unsigned jobs)
{
    struct program *program = v->before;
    struct scan_request request = {
        .root = program->root, .jobs = jobs, .deliver = link_unit, .context = v};
    struct map changed = {0}, chosen = {0};
    EACH (const struct changed_file, file, v->rewrite->files) {
        map_add(program->arena, &changed, (uintptr_t)file->path);
        PUSH(program->arena, request.overlays,
             (struct overlay){file->path, with_header_path(v, &file->after)});
    }
    /* A unit that did not parse before says nothing about the rewrite. */
    EACH (const struct parse_error, error, program->errors)
        map_add(program->arena, &chosen, error->unit);
    EACH (const struct source, source, program->sources)
        if (map_has(&changed, (uintptr_t)source->path) &&
            (!v->only || v->only == program->units.at[source->unit].file) &&
            map_add(program->arena, &chosen, source->unit)) {
            PUSH(program->arena, v->units, source->unit);
            PUSH(program->arena, request.commands, program->commands.at[source->unit]);
        }
    return scan_units(&request);
}

static void add_refusal(struct verification *v, struct refusal refusal)
{
    PUSH(v->before->arena, v->rewrite->refusals, refusal);
}

/* The user never sees the text that was refused. */
static struct place place_before(const struct verification *v, struct place place)
{
    place.file = program_intern(v->before, place.file);
    EACH (const struct changed_file, file, v->rewrite->files)
        if (file->path == place.file && file->before)
            place = (struct place){file->path,
                                   diff_old_line(file->before, &file->after, place.line), 1};
    return place;
}

static bool is_same_field(const struct field *a, const struct field *b)
{
    return equal(a->name, b->name) && equal(a->type_name, b->type_name) && a->align == b->align &&
           a->bit_width == b->bit_width;
}

/* The fields from `named` on are new. */
static bool is_as_planned(const struct record *planned, uint32_t named, const struct record *made)
{
    if (!made->place.file || !equal(made->place.file, planned->place.file) ||
        made->field_count != planned->field_count)
        return false;
    for (uint32_t i = 0; i < named; i++)
        if (!is_same_field(&made->fields[i], &planned->fields[i]))
            return false;
    return layout_is_reproduced(made);
}

static bool was_made(const struct verification *v, const struct record *planned, uint32_t named)
{
    EACH (const struct record, made, v->after.records)
        if (is_as_planned(planned, named, made))
            return true;
    return false;
}

static bool has_planned_layout(struct verification *v, const struct plan *plan)
{
    struct record planned = v->before->records.at[plan->record];
    if (plan->group) {
        bool is_made = true;
        for (uint32_t k = 0; k < plan->group_count; k++) {
            struct record part = group_compute(v->after.arena, &planned, plan, k).record;
            is_made &= was_made(v, &part, part.field_count);
        }
        return is_made;
    }
    if (plan->is_cold) {
        struct split split = split_compute(v->after.arena, &planned, plan);
        return was_made(v, &split.hot, split.hot.field_count - 1) &&
               was_made(v, &split.cold, split.cold.field_count);
    }
    const struct field *fields = planned.fields;
    planned.fields = NEW(v->after.arena, struct field, planned.field_count);
    for (uint32_t i = 0; i < planned.field_count; i++)
        planned.fields[i] = fields[plan->order ? plan->order[i] : i];
    return was_made(v, &planned, planned.field_count);
}

static void check_layout(struct verification *v, const struct plan *plan)
{
    if (!has_planned_layout(v, plan))
        add_refusal(v,
                    (struct refusal){plan->record, v->before->records.at[plan->record].place,
                                     "the compiler does not lay the result out as planned", NULL});
}

/* The other changes add initialisers of their own, so the digest then tells nothing. */
static bool only_reorders(const plans *all)
{
    EACH (const struct plan, plan, *all)
        if (plan->changes != CHANGE_BIT(CHANGE_REORDER))
            return false;
    return true;
}

bool rewrite_verify(struct program *program, const plans *plans, struct rewrite *rewrite,
                    unsigned jobs, const char *unit)
{
    struct arena scratch = {0};
    struct verification v = {.before = program,
                             .after = {.arena = &scratch, .root = program->root},
                             .rewrite = rewrite,
                             .only = unit};
    bool ok = rescan(&v, jobs);
    if (ok && v.after.errors.len) {
        struct parse_error error = v.after.errors.at[0];
        error.place = place_before(&v, error.place);
        add_refusal(
            &v, (struct refusal){
                    NONE, error.place,
                    arena_printf(program->arena, "the result would not compile: %s", error.message),
                    program->units.at[v.delivered.at[error.unit]].file});
    }
    for (size_t i = 0; ok && !rewrite->refusals.len && only_reorders(plans) && i < v.delivered.len;
         i++) {
        const struct unit *old = &program->units.at[v.delivered.at[i]];
        if (old->init_digest != v.after.units.at[i].init_digest)
            add_refusal(&v,
                        (struct refusal){
                            NONE,
                            {old->file, 0, 0},
                            "an initialiser in this file or its headers would change its meaning",
                            old->file});
    }
    for (size_t i = 0; ok && !unit && !v.after.errors.len && v.units.len && i < plans->len; i++)
        check_layout(&v, &plans->at[i]);
    arena_free(&scratch);
    return ok;
}
