/* Finds the calls that allocate, clear, copy or sort whole objects of one struct. */
#include "safety/lives.h"

struct site_in_hand {
    struct lives *l;
    uint32_t index; /* of the call */
    const struct bound_call *call;
    uint32_t record, argument; /* the argument that is a whole number of the struct */
    bool is_rounded;
};

static uint64_t accepted_key(const struct call *call, uint32_t record)
{
    return hash_mix((uintptr_t)call, record);
}

bool is_accepted(const struct lives *l, const struct call *call, uint32_t record)
{
    return call && map_has(&l->accepted, accepted_key(call, record));
}

static uint32_t argument_node(const struct site_in_hand *site, uint32_t i)
{
    return i < site->call->argument_count ? root_of(site->l->a, site->call->arguments[i].node)
                                          : NONE;
}

static bool has_value(const struct site_in_hand *site, uint32_t i, uint64_t value)
{
    uint32_t node = argument_node(site, i);
    const struct vertex *all = site->l->a->vertices.at;
    return node != NONE && all[node].amount.is_exact && all[node].amount.value == value;
}

static void accept(const struct site_in_hand *site, const struct handling *handling)
{
    struct analysis *a = site->l->a;
    map_add(a->arena, &site->l->accepted, accepted_key(site->call->source, site->record));
    map_add(a->arena, &site->l->spent,
            (uint64_t)site->index << 32 | argument_node(site, site->argument));
    if (handling)
        PUSH(a->program->arena, life_of(a, site->record)->handlings, *handling);
}

/* Whether the argument is a pointer to the struct, with nothing but casts on it. */
static bool points_at_object(const struct site_in_hand *site, uint32_t i)
{
    const struct analysis *a = site->l->a;
    uint32_t node = argument_node(site, i);
    while (node != NONE && typed_target(a, node) == NONE) {
        const struct edge *edge = a->vertices.at[node].is_temporary ? only_source(a, node) : NULL;
        node = edge && !edge->op && edge->kind == EDGE_LOCAL ? edge->from : NONE;
    }
    return node != NONE && typed_target(a, node) == a->record_types[site->record];
}

static void examine_library_call(const struct site_in_hand *site)
{
    const struct call *source = site->call->source;
    const char *name = source->name + (starts_with(source->name, "__builtin_") ? 10 : 0);
    bool is_one = has_value(site, site->argument, record_info(site->l->a, site->record)->size);
    struct handling handling = {.call = source};
    if (equal(name, "bsearch") && is_one)
        accept(site, NULL);
    if (one_of(name, "memset bzero"))
        handling.kind = HANDLE_FILL;
    else if (one_of(name, "memcpy memmove bcopy") && points_at_object(site, 1))
        handling.kind = HANDLE_COPY;
    else if (equal(name, "qsort") && site->argument == 2 && is_one)
        handling.kind = HANDLE_SORT;
    else
        return;
    if (points_at_object(site, 0))
        accept(site, &handling);
}

static int pass_fresh(const struct analysis *a, const struct edge *edge, unsigned flags,
                      const void *label)
{
    const uint32_t *type = label;
    return typed_target(a, edge->from) != *type && !a->vertices.at[edge->from].is_storage &&
                   edge->kind == EDGE_LOCAL
               ? (int)flags
               : STOP;
}

/* The new memory must become the struct, with nothing done to its bytes on the way. */
static bool becomes_object(const struct site_in_hand *site)
{
    struct analysis *a = site->l->a;
    uint32_t type = a->record_types[site->record];
    if (site->call->result == NONE)
        return false;
    walk_from(a, &(struct origin){.node = site->call->result}, 1, pass_fresh, &type);
    bool is_typed = false;
    EACH (const struct visit, visit, a->visits) {
        uint32_t target = typed_target(a, visit->node);
        is_typed |= target == type;
        if ((visit->parent != NONE && a->edges.at[visit->edge].op) ||
            (target != NONE && target != type && !is_first_within(a, target, type)))
            return false;
        EACH_INDEX (index, a->uses_at, visit->node)
            if (target != type && a->uses.at[*index].kind <= USE_STRING)
                return false;
    }
    return is_typed;
}

static bool note_alignment(const struct site_in_hand *site, uint32_t argument)
{
    struct analysis *a = site->l->a;
    uint32_t node = argument_node(site, argument);
    if (node == NONE || !a->vertices.at[node].amount.is_exact)
        return argument == NONE;
    struct life *life = life_of(a, site->record);
    life->alignment = MAX(life->alignment, a->vertices.at[node].amount.value);
    return true;
}

static void examine_allocation(const struct site_in_hand *site, struct allocator allocator)
{
    uint32_t other = site->argument == allocator.size ? allocator.count : allocator.size;
    if ((site->argument != allocator.size && site->argument != allocator.count) ||
        (other != NONE && other >= site->call->argument_count) || !becomes_object(site) ||
        !note_alignment(site, allocator.alignment))
        return;
    struct handling handling = {
        .kind = allocator.old == NONE ? HANDLE_NEW : HANDLE_RESIZE,
        .call = site->call->source,
        .size = allocator.size,
        .count = allocator.count,
        .old = allocator.old,
        .is_rounded = site->is_rounded,
        .is_single = site->is_rounded || (has_value(site, site->argument,
                                                    record_info(site->l->a, site->record)->size) &&
                                          (other == NONE || has_value(site, other, 1))),
        .is_bare = allocator.is_plain,
        .zeroes = allocator.zeroes};
    /* A pool does not make the call, so it would not evaluate the other arguments. */
    for (uint32_t i = 0; i < site->call->argument_count; i++)
        handling.is_bare &= i == site->argument || i == other || i == allocator.old ||
                            !site->call->arguments[i].has_effects;
    handling.is_plain = handling.is_bare && !allocator.resizes;
    /* A wrapper that resizes and zeroes may zero only the new part. */
    handling.is_bare &= (handling.kind == HANDLE_NEW || !allocator.zeroes) &&
                        (handling.is_single || !allocator.tests_size);
    accept(site, &handling);
}

static void spend_sources(struct lives *l, uint32_t node)
{
    map_add(l->a->arena, &l->rounded, node);
    EACH_INDEX (index, l->a->in, node)
        if (l->a->vertices.at[l->a->edges.at[*index].from].is_temporary)
            spend_sources(l, l->a->edges.at[*index].from);
}

/* aligned_alloc wants a multiple of the alignment, so callers round the sizeof up. */
static void examine_rounded(struct site_in_hand *site)
{
    struct analysis *a = site->l->a;
    for (uint32_t i = 0; i < site->call->argument_count; i++) {
        uint32_t node = argument_node(site, i);
        if (node == NONE || !a->vertices.at[node].is_temporary ||
            a->vertices.at[node].amount.record >= MANY)
            continue;
        struct allocator allocator = allocator_of(site->l, site->call->source);
        uint32_t alignment = argument_node(site, allocator.alignment),
                 record = a->vertices.at[node].amount.record;
        uint64_t unit = alignment == NONE ? 0 : a->vertices.at[alignment].amount.value;
        if (!unit || allocator.count != NONE ||
            !has_value(site, i, (record_info(a, record)->size + unit - 1) / unit * unit))
            continue;
        *site = (struct site_in_hand){site->l, site->index, site->call, record, i, true};
        examine_allocation(site, allocator);
        if (is_accepted(site->l, site->call->source, record))
            spend_sources(site->l, node);
    }
}

static void examine_call(struct lives *l, uint32_t index)
{
    struct site_in_hand site = {l, index, &l->a->calls.at[index], NONE, NONE, false};
    for (uint32_t i = 0; i < site.call->argument_count; i++) {
        uint32_t record = measured_record(l, site.call->arguments[i].node);
        if (record != NONE && site.record != NONE)
            return;
        if (record != NONE)
            site.record = record, site.argument = i;
    }
    if (site.record == NONE) {
        examine_rounded(&site);
        return;
    }
    struct allocator allocator = allocator_of(l, site.call->source);
    if (allocator.is_known)
        examine_allocation(&site, allocator);
    else if (library_model(site.call->source->name))
        examine_library_call(&site);
}

void find_handlings(struct lives *l)
{
    for (uint32_t i = 0; i < l->a->program->calls.len; i++)
        examine_call(l, i);
}
