/* Tells which functions hand their caller a block of malloc, and what else they do. */
#include "safety/lives.h"

enum { MAX_DEPTH = 12 };

static const struct {
    const char *names;
    struct allocator allocator;
} library[] = {
    {"malloc", {0, NONE, NONE, NONE, true, true, false, false, false}},
    {"calloc", {1, 0, NONE, NONE, true, true, true, false, false}},
    {"aligned_alloc memalign", {1, NONE, NONE, 0, true, true, false, false, false}},
    {"realloc", {1, NONE, 0, NONE, true, true, false, true, false}},
    {"reallocarray", {2, 1, 0, NONE, true, true, false, true, false}},
    {"alloca valloc", {0, NONE, NONE, NONE, true, false, false, false, false}},
};

struct wrapper {
    struct lives *l;
    const struct function *function;
    struct allocator allocator;
    indexes sources; /* the calls whose results it returns */
    uint32_t reused; /* a formal that it also keeps the result in, or NONE */
};

static uint32_t formal_number(const struct wrapper *w, uint32_t node)
{
    const struct operand *formals = w->l->a->program->operands.at + w->function->first_formal;
    for (uint32_t i = 0; i < w->function->formal_count; i++)
        if (formals[i].node == node)
            return i;
    return NONE;
}

static void find_sources(struct wrapper *w, uint32_t node, int depth)
{
    struct analysis *a = w->l->a;
    uint32_t call = map_get(&w->l->results, node), past = map_get(&w->l->pasts, node);
    const struct call *source = call == NONE ? NULL : a->calls.at[call].source;
    if (source && !equal(source->name, "memset")) {
        if (!source->is_on_failure)
            PUSH(a->arena, w->sources, call);
        return;
    }
    uint32_t formal = formal_number(w, node);
    if (formal != NONE && formal == w->reused)
        return;
    if (depth > MAX_DEPTH || a->vertices.at[node].is_storage ||
        (formal != NONE && w->reused != NONE)) {
        w->allocator.is_known = false;
        return;
    }
    w->reused = formal == NONE ? w->reused : formal;
    w->allocator.is_plain &= past == NONE;
    if (past != NONE)
        find_sources(w, root_of(a, a->program->ops.at[past].from), depth + 1);
    EACH_INDEX (index, a->in, node) {
        const struct edge *edge = &a->edges.at[*index];
        if (formal != NONE && edge->kind == EDGE_CALL)
            continue;
        w->allocator.is_plain &= !edge->op;
        if (!edge->is_amount && edge->from != node && w->allocator.is_known)
            find_sources(w, edge->from, depth + 1);
    }
}

/* The formals that the value is computed from, as bits; two may only be multiplied. */
static uint64_t formals_in(struct wrapper *w, uint32_t node, int depth)
{
    struct analysis *a = w->l->a;
    node = root_of(a, node);
    uint32_t formal = node == NONE ? NONE : formal_number(w, node);
    if (formal != NONE || node == NONE || depth > MAX_DEPTH || a->vertices.at[node].is_storage)
        return formal < 64 ? UINT64_C(1) << formal : 0;
    uint64_t formals = 0;
    EACH_INDEX (index, a->in, node) {
        const struct edge *edge = &a->edges.at[*index];
        if (edge->kind == EDGE_RETURN || edge->from == node)
            continue;
        uint64_t more = formals_in(w, edge->from, depth + 1);
        if (formals && more && more != formals && !(edge->op && edge->op->kind == OP_SCALE))
            w->allocator.is_known = false;
        formals |= more;
    }
    return formals;
}

static uint64_t formals_for(struct wrapper *w, const struct bound_call *call, uint32_t argument)
{
    return argument < call->argument_count ? formals_in(w, call->arguments[argument].node, 0) : 0;
}

static void agree(struct wrapper *w, uint32_t *role, uint64_t formals)
{
    uint32_t formal = formals ? 63 - (uint32_t)__builtin_clzll(formals) : *role;
    w->allocator.is_known &= *role == NONE || *role == formal;
    *role = formal;
}

static void take_from(struct wrapper *w, const struct bound_call *call)
{
    struct allocator inner = allocator_of(w->l, call->source), *own = &w->allocator;
    uint64_t sizes = formals_for(w, call, inner.size) | formals_for(w, call, inner.count);
    uint64_t alignments = formals_for(w, call, inner.alignment);
    own->is_known &= inner.is_known && sizes && __builtin_popcountll(sizes) <= 2 &&
                     (inner.alignment == NONE || alignments);
    own->is_plain &= inner.is_plain;
    own->zeroes |= inner.zeroes;
    own->tests_size |= inner.tests_size;
    own->resizes |= inner.resizes;
    if (!own->is_known)
        return;
    agree(w, &own->size, sizes);
    agree(w, &own->count, sizes & ~(UINT64_C(1) << own->size));
    agree(w, &own->old, formals_for(w, call, inner.old));
    agree(w, &own->alignment, alignments);
    own->is_known &= inner.old == NONE || own->old != NONE || call->arguments[inner.old].is_zero;
}

static void judge_other_calls(struct wrapper *w)
{
    const struct analysis *a = w->l->a;
    for (uint32_t i = map_get(&w->l->first_call, w->function->key); i != NONE;
         i = w->l->next_call[i]) {
        const struct bound_call *call = &a->calls.at[i];
        bool is_source = false;
        EACH (const uint32_t, source, w->sources)
            is_source |= *source == i;
        bool zeroes = equal(call->source->name, "bzero") ||
                      (equal(call->source->name, "memset") && call->argument_count > 1 &&
                       call->arguments[1].is_zero);
        w->allocator.zeroes |= zeroes;
        w->allocator.is_plain &= is_source || zeroes || call->source->is_on_failure ||
                                 one_of(call->source->name, "__assert_fail __builtin_expect");
    }
}

static bool is_tested(const struct analysis *a, uint32_t node, int depth)
{
    EACH_INDEX (index, a->uses_at, node)
        if (a->uses.at[*index].kind == USE_NUMBER)
            return true;
    EACH_INDEX (index, a->out, node) {
        const struct edge *edge = &a->edges.at[*index];
        if (edge->kind == EDGE_LOCAL && edge->to != node && is_integer_node(a, edge->to) &&
            (depth > MAX_DEPTH / 2 || is_tested(a, edge->to, depth + 1)))
            return true;
    }
    return false;
}

static bool tests_a_number(const struct wrapper *w)
{
    struct analysis *a = w->l->a;
    for (uint32_t i = 0; i < w->function->formal_count; i++) {
        uint32_t node = root_of(a, a->program->operands.at[w->function->first_formal + i].node);
        if (node != NONE && is_integer_node(a, node) && is_tested(a, node, 0))
            return true;
    }
    return false;
}

static struct allocator examine(struct lives *l, const struct function *function)
{
    struct wrapper w = {
        .l = l,
        .function = function,
        .reused = NONE,
        .allocator = {NONE, NONE, NONE, NONE, true, !function->touches_state, false, false, false}};
    find_sources(&w, root_of(l->a, function->result), 0);
    w.allocator.is_known &= w.sources.len > 0;
    for (size_t i = 0; w.allocator.is_known && i < w.sources.len; i++)
        take_from(&w, &l->a->calls.at[w.sources.at[i]]);
    judge_other_calls(&w);
    w.allocator.tests_size |= w.allocator.is_known && tests_a_number(&w);
    /* In `p = realloc(p, size); return p`, nothing may have let it keep the old block instead. */
    if (w.reused != NONE)
        w.allocator.is_known &=
            w.reused == w.allocator.old && w.allocator.is_plain && !w.allocator.tests_size;
    return w.allocator;
}

/* Several programs of one project may each define the function. */
static struct allocator examine_all(struct lives *l, uint32_t first)
{
    const struct analysis *a = l->a;
    struct allocator all = examine(l, &a->program->functions.at[first]);
    for (uint32_t i = a->next_definition[first]; i != NONE; i = a->next_definition[i]) {
        struct allocator one = examine(l, &a->program->functions.at[i]);
        all.is_known &= one.is_known && one.size == all.size && one.count == all.count &&
                        one.old == all.old && one.alignment == all.alignment;
        all.is_plain &= one.is_plain;
        all.zeroes |= one.zeroes;
        all.tests_size |= one.tests_size;
        all.resizes |= one.resizes;
    }
    return all;
}

struct allocator allocator_of(struct lives *l, const struct call *call)
{
    struct analysis *a = l->a;
    const struct allocator unknown = {.size = NONE, .count = NONE, .old = NONE, .alignment = NONE};
    uint32_t function = call->callee ? map_get(&a->functions, call->callee) : NONE;
    const char *name = call->name + (starts_with(call->name, "__builtin_") ? 10 : 0);
    for (size_t i = 0; function == NONE && i < COUNT(library); i++)
        if (one_of(name, library[i].names))
            return library[i].allocator;
    if (function == NONE)
        return unknown;

    uint32_t id = map_get(&l->allocator_ids, call->callee);
    if (id == NONE) {
        /* While it is examined, a call back into it finds it unknown. */
        id = *map_slot(a->arena, &l->allocator_ids, call->callee) = (uint32_t)l->allocators.len;
        PUSH(a->arena, l->allocators, unknown);
        struct allocator allocator = examine_all(l, function);
        l->allocators.at[id] = allocator.is_known ? allocator : unknown;
    }
    return l->allocators.at[id];
}
