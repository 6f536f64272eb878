/* Follows a struct's heap objects to where they are freed. A `free` too many costs nothing, since
 * the pool's own takes any pointer; so the walk errs on the side of reaching it. */
#include "safety/lives.h"

#include "base/path.h"
#include "model/source_text.h"

enum { MALLOC_ALIGNMENT = 16 };

struct pursuit {
    struct lives *l;
    uint32_t record, type;
    unsigned changes;
};

/* Groups replace the calls that resize their objects. */
static bool is_replaced(const struct pursuit *p, const struct call *call)
{
    return p->changes == CHANGE_BIT(CHANGE_GROUPS) && is_accepted(p->l, call, p->record);
}

/* Each change has kinds of its own, since a struct keeps one cause of a kind for each line. */
static void refuse(const struct pursuit *p, struct cause cause)
{
    cause.kind = p->changes == POOL_CHANGES ? cause.kind : "other-free";
    block(p->l->a, p->record, p->changes, cause);
}

static int pass_release(const struct analysis *a, const struct edge *edge, unsigned flags,
                        const void *label)
{
    const struct pursuit *p = label;
    if (edge->kind == EDGE_CALL && edge->call != NONE &&
        is_replaced(p, a->calls.at[edge->call].source))
        return STOP;
    uint32_t target = typed_target(a, edge->to);
    bool leaves_container = flags & STORED && is_opaque_node(a, edge->from);
    if (edge->effect == EFFECT_LOSE || (target == NONE && !is_opaque_node(a, edge->to)) ||
        (target != NONE && leaves_container && !are_compatible(a, p->type, target)))
        return STOP;
    return (int)flags;
}

static void add_start(struct lives *l, uint32_t type, struct origin origin)
{
    if (type < l->a->program->types.len)
        PUSH(l->a->arena, l->starts[type], origin);
}

void find_release_starts(struct lives *l)
{
    struct analysis *a = l->a;
    l->starts = NEW(a->arena, origins, a->program->types.len);
    EACH (const struct edge, edge, a->edges)
        if (typed_target(a, edge->from) != typed_target(a, edge->to))
            add_start(l, typed_target(a, edge->from),
                      (struct origin){.place = edge->place, .node = edge->from});
    EACH (const struct use, use, a->uses)
        if (use->kind == USE_RELEASE)
            add_start(l, typed_target(a, use->node),
                      (struct origin){.place = use->place, .node = use->node});
    const origins *others[] = {&a->objects, &a->parts, &a->hidden_arguments};
    for (size_t i = 0; i < COUNT(others); i++)
        EACH (const struct origin, origin, *others[i])
            if (others[i] != &a->parts || !origin->field)
                add_start(l, origin->type, *origin);
}

static void add_release(const struct pursuit *p, const struct visit *visit, struct mention mention)
{
    struct analysis *a = p->l->a;
    if (mention.spelling.file && path_within(mention.spelling.file, a->program->root))
        PUSH(a->program->arena, life_of(a, p->record)->releases, mention);
    else
        refuse(p, cause_at(a, visit, &mention.place, "unknown-allocator",
                           "it is freed by text that cannot be changed"));
}

/* Where `free` is named in the file itself, and not by a macro. */
static struct spelling plain_free_at(struct program *program, struct place place)
{
    uint32_t offset = source_offset(program, place);
    bool is_plain = starts_with(source_text(program, place.file)->bytes + offset, "free");
    return (struct spelling){is_plain ? place.file : NULL, offset};
}

/* All of them change together, so that the pointers still compare equal. */
static void add_addresses_of_free(const struct pursuit *p, const struct visit *visit)
{
    struct analysis *a = p->l->a;
    if (!map_add(a->arena, &a->reported, hash_mix(hash_mix(USE_RELEASE, OP_FUNCTION), p->record)))
        return;
    EACH (const struct op, op, a->program->ops)
        if (op->kind == OP_FUNCTION && equal(a->program->nodes.at[op->to].name, "free"))
            add_release(p, visit,
                        (struct mention){plain_free_at(a->program, op->place), op->place});
}

static void judge_release(const struct pursuit *p, const struct visit *visit, const struct use *use)
{
    struct analysis *a = p->l->a;
    if (!one_of(use->name, "free __builtin_free"))
        refuse(p, cause_at(a, visit, use->place, "unknown-allocator",
                           "it is passed to '%s', which takes only blocks of malloc", use->name));
    else if (use->source)
        add_release(p, visit, (struct mention){use->source->spelling, use->source->place});
    else
        add_addresses_of_free(p, visit);
}

/* It goes by the folders and code models of the units that read the file. */
uint64_t module_of(const struct analysis *a, const char *file)
{
    const struct program *program = a->program;
    uint64_t module = 0;
    EACH (const struct source, source, program->sources) {
        if (source->path != file)
            continue;
        const struct compile_command *command = &program->commands.at[source->unit];
        bool is_shared = strings_have(&command->arguments, "-fPIC") ||
                         strings_have(&command->arguments, "-fpic");
        module |= is_shared ? hash_string(1, path_folder(a->arena, command->file)) : 0;
    }
    return module;
}

/* A library that cannot see the others' symbols has pools of its own, and knows no other. */
static void judge_modules(struct analysis *a, uint32_t record)
{
    const struct life *life = life_of(a, record);
    EACH (const struct handling, handling, life->handlings)
        EACH (const struct mention, release, life->releases)
            if (can_pool(handling) && !has_enough(a, a->record_types[record], "other-module") &&
                module_of(a, handling->call->place.file) != module_of(a, release->place.file))
                block(a, record, POOL_CHANGES,
                      cause_at(a, NULL, &release->place, "other-module",
                               "it may be freed in another shared library than it is made in, and "
                               "the project hides symbols or loads plug-ins"));
}

void find_releases(struct lives *l, uint32_t record, unsigned changes)
{
    struct analysis *a = l->a;
    struct life *life = life_of(a, record);
    uint32_t type = a->record_types[record];
    const struct pursuit *p = &(struct pursuit){l, record, type, changes};
    walk_from(a, l->starts[type].at, l->starts[type].len, pass_release, p);
    EACH (const struct visit, visit, a->visits) {
        EACH_INDEX (index, a->uses_at, visit->node)
            if (a->uses.at[*index].kind == USE_RELEASE &&
                !is_replaced(p, a->uses.at[*index].source))
                judge_release(p, visit, &a->uses.at[*index]);
        /* The low bits of its address may hold a tag. */
        EACH_INDEX (index, a->out, visit->node)
            if (a->edges.at[*index].op && a->edges.at[*index].op->kind == OP_MASK)
                life->alignment = MAX(life->alignment, MALLOC_ALIGNMENT);
    }
    if (a->hides_symbols && changes == POOL_CHANGES)
        judge_modules(a, record);
    if (!life->releases.len && !program_has_main(a->program))
        refuse(p, cause_at(a, NULL, &record_info(a, record)->place, "unknown-allocator",
                           "nothing here frees it and there is no main, so a library's users may"));
}
