/* The rewriter's own check of its work, by the parser that read the original. */
#include "rewrite/rewrite.h"

#include "model/layout.h"
#include "model/link.h"
#include "scan/scan.h"

struct verification {
    struct program *before;
    struct program after;
    struct rewrite *rewrite;
    indexes units;     /* of `before`, by request */
    indexes delivered; /* of `before`, by unit of `after` */
};

static bool link_unit(void *context, size_t index, const struct text *facts)
{
    struct verification *v = context;
    PUSH(v->before->arena, v->delivered, v->units.at[index]);
    return program_link(&v->after, facts);
}

static bool rescan(struct verification *v, unsigned jobs)
{
    struct program *program = v->before;
    struct scan_request request = {
        .root = program->root, .jobs = jobs, .deliver = link_unit, .context = v};
    struct map changed = {0}, chosen = {0};
    EACH (const struct changed_file, file, v->rewrite->files) {
        map_add(program->arena, &changed, (uintptr_t)file->path);
        PUSH(program->arena, request.overlays, (struct overlay){file->path, file->after});
    }
    /* A unit that did not parse before says nothing about the rewrite. */
    EACH (const struct parse_error, error, program->errors)
        map_add(program->arena, &chosen, error->unit);
    EACH (const struct source, source, program->sources)
        if (map_has(&changed, (uintptr_t)source->path) &&
            map_add(program->arena, &chosen, source->unit)) {
            PUSH(program->arena, v->units, source->unit);
            PUSH(program->arena, request.commands, program->commands.at[source->unit]);
        }
    return scan_units(&request);
}

static void add_refusal(struct verification *v, uint32_t record, struct place place,
                        const char *reason)
{
    PUSH(v->before->arena, v->rewrite->refusals, (struct refusal){record, place, reason});
}

static bool is_same_field(const struct field *a, const struct field *b)
{
    return equal(a->name, b->name) && equal(a->type_name, b->type_name) && a->align == b->align &&
           a->bit_width == b->bit_width;
}

static bool is_as_planned(const struct record *old, const struct plan *plan,
                          const struct record *made)
{
    if (!made->place.file || !equal(made->place.file, old->place.file) ||
        !equal(made->tag, old->tag) || made->field_count != old->field_count)
        return false;
    for (uint32_t i = 0; i < old->field_count; i++)
        if (!is_same_field(&made->fields[i], &old->fields[plan->order ? plan->order[i] : i]))
            return false;
    return layout_is_reproduced(made);
}

static void check_layout(struct verification *v, const struct plan *plan)
{
    const struct record *old = &v->before->records.at[plan->record];
    EACH (const struct record, made, v->after.records)
        if (is_as_planned(old, plan, made))
            return;
    add_refusal(v, plan->record, old->place, "the compiler does not lay the result out as planned");
}

bool rewrite_verify(struct program *program, const plans *plans, struct rewrite *rewrite,
                    unsigned jobs)
{
    struct arena scratch = {0};
    struct verification v = {
        .before = program, .after = {.arena = &scratch, .root = program->root}, .rewrite = rewrite};
    bool ok = rescan(&v, jobs);
    if (ok && v.after.errors.len) {
        struct parse_error error = v.after.errors.at[0];
        error.place.file = program_intern(program, error.place.file);
        add_refusal(
            &v, NONE, error.place,
            arena_printf(program->arena, "the result would not compile: %s", error.message));
    }
    for (size_t i = 0; ok && !rewrite->refusals.len && i < v.delivered.len; i++) {
        const struct unit *old = &program->units.at[v.delivered.at[i]];
        if (old->init_digest != v.after.units.at[i].init_digest)
            add_refusal(&v, NONE, (struct place){old->file, 0, 0},
                        "an initialiser in this file or its headers would change its meaning");
    }
    for (size_t i = 0; ok && !v.after.errors.len && v.units.len && i < plans->len; i++)
        check_layout(&v, &plans->at[i]);
    arena_free(&scratch);
    return ok;
}
