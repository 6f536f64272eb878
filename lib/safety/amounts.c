/* What each integer is computed from, and from that, what adding it does to an address. */
#include "safety/analysis.h"

static bool join(struct amount *into, struct amount from)
{
    struct amount old = *into;
    into->from |= from.from;
    into->is_scaled |= from.is_scaled;
    if (from.record != NONE)
        into->record = into->record == NONE || into->record == from.record ? from.record : MANY;
    return into->from != old.from || into->record != old.record || into->is_scaled != old.is_scaled;
}

const struct op *field_behind(const struct analysis *a, const struct map *field_ops, uint32_t node)
{
    for (int steps = 0; node != NONE && steps < 8; steps++) {
        if (map_has(field_ops, node))
            return &a->program->ops.at[map_get(field_ops, node)];
        const struct edge *source = only_source(a, node);
        node = source && source->kind == EDGE_LOCAL && !source->op ? source->from : NONE;
    }
    return NULL;
}

static struct amount seed_of(const struct analysis *a, const struct map *field_ops,
                             const struct op *op)
{
    uint32_t record = op->kind == OP_SIZEOF ? record_in(a, op->type) : NONE;
    switch (op->kind) {
    case OP_LITERAL:
        return (struct amount){.from = FROM_LITERAL, .record = NONE};
    case OP_SIZEOF:
        return (struct amount){.from = record == NONE ? FROM_LITERAL : FROM_SIZEOF,
                               .record = record};
    case OP_OFFSETOF:
        return (struct amount){.from = FROM_OFFSETOF, .record = NONE};
    case OP_DISTANCE:
        return (struct amount){.from = field_behind(a, field_ops, op->from) &&
                                               is_opaque_node(a, op->from)
                                           ? FROM_OFFSETOF
                                           : FROM_ELSEWHERE,
                               .record = NONE};
    case OP_ADD:
    case OP_SUBTRACT:
        /* An operand that is not tracked, such as a char, may be anything. */
        return (struct amount){
            .from =
                op->amount == NONE || (op->from == NONE && op->kind == OP_ADD) ? FROM_ELSEWHERE : 0,
            .record = NONE};
    default:
        return (struct amount){.record = NONE};
    }
}

/* What an edge passes on of its source. */
static struct amount carried(const struct analysis *a, const struct edge *edge)
{
    struct amount amount = a->vertices.at[edge->from].amount;
    enum op_kind kind = edge->op ? edge->op->kind : OP_FLOW;
    amount.is_scaled |= kind == OP_SCALE || !a->vertices.at[edge->to].is_temporary;
    if (kind == OP_DISTANCE || (edge->op && !is_integer_node(a, edge->to)))
        return (struct amount){.record = NONE};
    if (kind == OP_DIVIDE && edge->is_amount)
        return (struct amount){.from = FROM_ELSEWHERE, .record = NONE};
    /* A count of objects is no less a size, and a rounded size no less one. */
    uint32_t other = !edge->op ? NONE : edge->is_amount ? edge->op->from : edge->op->amount;
    if (kind == OP_SCALE && other != NONE && a->vertices.at[other].amount.from & FROM_SIZEOF)
        amount.from &= FROM_SIZEOF | FROM_OFFSETOF;
    return amount;
}

static void spread(struct analysis *a)
{
    indexes work = {0};
    for (uint32_t node = 0; node < a->vertices.len; node++)
        if (a->vertices.at[node].amount.from)
            PUSH(&a->round, work, node);
    for (size_t i = 0; i < work.len; i++) {
        uint32_t node = work.at[i];
        EACH_INDEX (index, a->out, node) {
            const struct edge *edge = &a->edges.at[*index];
            /* A summary says all that a return would of the arguments, and mixes no callers. */
            bool passes = is_integer_node(a, edge->to) && edge->kind != EDGE_SUMMARY;
            if (passes && join(&a->vertices.at[edge->to].amount, carried(a, edge)))
                PUSH(&a->round, work, edge->to);
        }
    }
}

static void find_exact_values(struct analysis *a, const uint8_t *definitions)
{
    for (uint32_t node = 0; node < a->vertices.len; node++) {
        uint32_t source = node;
        for (int steps = 0; steps < 8 && !definitions[source]; steps++) {
            const struct edge *edge = only_source(a, source);
            if (!edge || edge->op || edge->kind != EDGE_LOCAL)
                break;
            source = edge->from;
        }
        struct amount *amount = &a->vertices.at[node].amount;
        amount->is_exact = a->vertices.at[source].amount.is_exact;
        amount->value = a->vertices.at[source].amount.value;
    }
}

static enum effect effect_of_sum(const struct analysis *a, const struct edge *edge,
                                 struct amount by)
{
    bool is_negative = edge->op->kind == OP_SUBTRACT || (by.is_exact && (int64_t)by.value < 0);
    if (typed_target(a, edge->to) != NONE)
        return EFFECT_SHIFT;
    if (by.from & FROM_SIZEOF && by.is_scaled)
        return EFFECT_STRIDE;
    if (is_negative)
        return EFFECT_BEFORE;
    if (by.from == FROM_OFFSETOF)
        return EFFECT_MEMBER;
    return by.from & FROM_SIZEOF ? EFFECT_PAST : EFFECT_SHIFT;
}

static enum effect effect_of(struct analysis *a, const struct edge *edge)
{
    const struct op *op = edge->op;
    bool is_symmetric = is_integer_node(a, edge->to) && (op->kind == OP_ADD || op->kind == OP_MASK);
    if ((edge->is_amount && !is_symmetric) || op->kind == OP_SCALE || op->kind == OP_DIVIDE ||
        op->kind == OP_DISTANCE)
        return EFFECT_LOSE;
    if (op->kind == OP_MASK)
        return EFFECT_KEEP;
    uint32_t other = root_of(a, edge->is_amount ? op->from : op->amount);
    return other == NONE ? EFFECT_SHIFT : effect_of_sum(a, edge, a->vertices.at[other].amount);
}

static void seed(struct analysis *a, uint8_t *definitions)
{
    struct map field_ops = {0};
    for (uint32_t i = 0; i < a->program->ops.len; i++)
        if (a->program->ops.at[i].kind == OP_FIELD)
            *map_slot(&a->round, &field_ops, a->program->ops.at[i].to) = i;
    EACH (const struct op, op, a->program->ops) {
        uint32_t node = root_of(a, op->to);
        if (node == NONE)
            continue;
        struct vertex *vertex = &a->vertices.at[node];
        if (is_integer_node(a, node) || op->kind == OP_OFFSETOF)
            join(&vertex->amount, seed_of(a, &field_ops, op));
        if (op->kind == OP_LITERAL || op->kind == OP_CONSTANT) {
            bool is_sole = !vertex->is_storage && a->in.first[node] == a->in.first[node + 1];
            vertex->amount.is_exact = op->kind == OP_CONSTANT || (is_sole && !definitions[node]);
            vertex->amount.value = op->value;
            definitions[node] = 1;
        }
    }
}

void find_amounts(struct analysis *a)
{
    EACH (struct vertex, vertex, a->vertices)
        vertex->amount = (struct amount){.record = NONE};
    uint8_t *definitions = NEW(&a->round, uint8_t, a->vertices.len);
    seed(a, definitions);
    for (uint32_t node = 0; node < a->vertices.len; node++) {
        struct amount *amount = &a->vertices.at[node].amount;
        if (!amount->from && is_integer_node(a, node) && a->in.first[node] == a->in.first[node + 1])
            amount->from = FROM_ELSEWHERE;
    }
    spread(a);
    find_exact_values(a, definitions);
    EACH (struct edge, edge, a->edges)
        if (edge->op)
            edge->effect = effect_of(a, edge);
}

struct amount length_of(const struct analysis *a, const struct use *use)
{
    if (use->size == NONE)
        return (struct amount){.record = NONE};
    struct amount length = a->vertices.at[use->size].amount;
    if (use->count != NONE) {
        struct amount count = a->vertices.at[use->count].amount;
        join(&length, count);
        length.is_exact &= count.is_exact;
        length.value *= count.value;
    }
    return length;
}
