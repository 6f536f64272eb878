/* A split changes what sizeof gives, so every use of it must be one that the rewrite follows. */
#include "safety/lives.h"

enum { MAX_DEPTH = 16, ANY = MANY - 1 };

struct way {
    uint32_t node;
    const struct way *back;
    int depth;
};

static uint32_t meet(uint32_t x, uint32_t y)
{
    return x == ANY ? y : y == ANY || x == y ? x : NONE;
}

static uint32_t measure(struct lives *l, uint32_t node, const struct way *back);

static uint32_t measure_edge(struct lives *l, const struct edge *edge, const struct way *way)
{
    const struct op *op = edge->op;
    if (!op)
        return edge->kind == EDGE_LOCAL ? measure(l, edge->from, way) : NONE;
    uint32_t left = measure(l, op->from, way), right = measure(l, op->amount, way);
    if (op->kind == OP_SCALE)
        return left == NONE ? right : right == NONE ? left : meet(left, right);
    return op->kind == OP_ADD || op->kind == OP_SUBTRACT ? meet(left, right) : NONE;
}

/* A value that comes round to itself, as in `bytes *= 2`, is whatever it started as. */
static uint32_t measure(struct lives *l, uint32_t node, const struct way *back)
{
    struct analysis *a = l->a;
    node = root_of(a, node);
    if (node == NONE || !(a->vertices.at[node].amount.from & FROM_SIZEOF))
        return NONE;
    uint32_t op = map_get(&l->sizeofs, node);
    if (op != NONE)
        return record_in(a, a->program->ops.at[op].type);
    for (const struct way *way = back; way; way = way->back)
        if (way->node == node)
            return ANY;
    struct way way = {node, back, back ? back->depth + 1 : 0};
    if (way.depth > MAX_DEPTH || a->vertices.at[node].is_storage || map_has(&l->literals, node))
        return NONE;
    uint32_t record = ANY;
    EACH_INDEX (index, a->in, node)
        if (record != NONE)
            record = meet(record, measure_edge(l, &a->edges.at[*index], &way));
    return record;
}

uint32_t measured_record(struct lives *l, uint32_t node)
{
    uint32_t record = measure(l, node, NULL);
    return record == ANY ? NONE : record;
}

/* `sizeof all / sizeof *all` is a count, and `SIZE_MAX / sizeof *all` a limit never reached. */
static bool is_count(struct lives *l, const struct op *op, uint32_t record)
{
    if (measured_record(l, op->amount) != record || op->from == NONE)
        return false;
    struct amount dividend = l->a->vertices.at[root_of(l->a, op->from)].amount;
    return measured_record(l, op->from) == record ||
           (dividend.is_exact && dividend.value >= INT32_MAX);
}

static int pass_size(const struct analysis *a, const struct edge *edge, unsigned flags,
                     const void *label)
{
    (void)label;
    bool is_size = !edge->op || edge->op->kind == OP_SCALE || edge->op->kind == OP_ADD ||
                   edge->op->kind == OP_SUBTRACT;
    return is_size && edge->kind == EDGE_LOCAL && is_integer_node(a, edge->to) &&
                   !a->vertices.at[edge->to].is_storage
               ? (int)flags
               : STOP;
}

struct sizes {
    struct lives *l;
    struct map stray; /* by vertex: a call that takes it, and is no handling */
};

/* Where the size at this vertex is put to a use that a split would upset, or NULL. */
static const struct place *stray_use(struct sizes *s, uint32_t node, uint32_t record)
{
    struct analysis *a = s->l->a;
    if (map_has(&s->stray, node))
        return &a->program->calls.at[map_get(&s->stray, node)].place;
    EACH_INDEX (index, a->uses_at, node)
        if (a->uses.at[*index].kind == USE_NUMBER)
            return a->uses.at[*index].place;
    EACH_INDEX (index, a->out, node) {
        const struct edge *edge = &a->edges.at[*index];
        bool is_followed = edge->kind == EDGE_CALL || edge->kind == EDGE_SUMMARY ||
                           pass_size(a, edge, 0, NULL) != STOP;
        if (!is_followed &&
            !(edge->op && edge->op->kind == OP_DIVIDE && is_count(s->l, edge->op, record)))
            return edge->place;
    }
    return NULL;
}

static void find_stray_arguments(struct sizes *s)
{
    struct analysis *a = s->l->a;
    for (uint32_t i = 0; i < a->program->calls.len; i++)
        for (uint32_t k = 0; k < a->calls.at[i].argument_count; k++) {
            uint32_t node = root_of(a, a->calls.at[i].arguments[k].node);
            if (node != NONE && a->vertices.at[node].amount.from & FROM_SIZEOF &&
                !map_has(&s->l->spent, (uint64_t)i << 32 | node))
                *map_slot(a->arena, &s->stray, node) = i;
        }
}

static void block_stray(struct sizes *s, const struct op *op, const struct visit *visit,
                        const struct place *place)
{
    struct analysis *a = s->l->a;
    uint32_t call = map_get(&s->stray, visit->node);
    const char *name = call == NONE ? "" : a->program->calls.at[call].name;
    block_split(a, op->type,
                *name ? cause_at(a, visit, place, "sizeof",
                                 "its size goes to '%s', which does not just allocate, clear or "
                                 "copy whole objects",
                                 name)
                      : cause_at(a, visit, place, "sizeof",
                                 "its size is used for more than allocating, clearing or copying"));
}

void judge_sizes(struct lives *l)
{
    struct analysis *a = l->a;
    struct sizes s = {.l = l};
    find_stray_arguments(&s);
    EACH (const struct op, op, a->program->ops) {
        if (op->kind != OP_SIZEOF || has_enough(a, op->type, "sizeof") ||
            map_has(&l->rounded, op->to))
            continue;
        struct origin origin = {.place = &op->place, .node = op->to};
        walk_from(a, &origin, 1, pass_size, NULL);
        EACH (const struct visit, visit, a->visits) {
            const struct place *place = stray_use(&s, visit->node, record_in(a, op->type));
            if (place)
                block_stray(&s, op, visit, place);
        }
    }
}
