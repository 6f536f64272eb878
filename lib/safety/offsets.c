/* Follows the values of offsetof. Added to or taken from a pointer they follow any new layout; as
 * lengths or plain numbers they pin it. */
#include "safety/analysis.h"

/* SHIFTED marks an offset that a sum or difference has made a length. */
static int pass_offset(const struct analysis *a, const struct edge *edge, unsigned flags,
                       const void *label)
{
    (void)label;
    if (!is_integer_node(a, edge->to))
        return STOP;
    if (edge->kind == EDGE_SUMMARY)
        return edge->effect == EFFECT_KEEP ? (int)flags : (int)(flags | SHIFTED);
    if (!edge->op)
        return (int)flags;
    bool is_sum =
        edge->op->kind == OP_ADD || edge->op->kind == OP_SUBTRACT || edge->op->kind == OP_MASK;
    return is_sum ? (int)(flags | SHIFTED) : STOP;
}

static bool is_from_pointer(struct analysis *a, uint32_t node)
{
    for (int steps = 0; node != NONE && steps < 4; steps++) {
        if (!is_integer_node(a, node))
            return true;
        const struct edge *source = only_source(a, root_of(a, node));
        node = source ? source->from : NONE;
    }
    return false;
}

/* Whether the edge takes the offset into an address. */
static bool adjusts_address(struct analysis *a, const struct edge *edge)
{
    const struct op *op = edge->op;
    return op && (op->kind == OP_ADD || op->kind == OP_SUBTRACT) && edge->is_amount &&
           is_from_pointer(a, op->from) && typed_target(a, edge->to) == NONE;
}

static int pass_to_uses(const struct analysis *a, const struct edge *edge, unsigned flags,
                        const void *label)
{
    const bool *adjusts = label;
    return adjusts[edge - a->edges.at] ? STOP : pass_offset(a, edge, flags, NULL);
}

static const char *field_name(const struct analysis *a, const struct origin *offset)
{
    return record_info(a, record_in(a, offset->type))->fields[offset->field].name;
}

static bool is_trailing_array(const struct analysis *a, const struct origin *offset)
{
    const struct record *record = record_info(a, record_in(a, offset->type));
    return offset->field + 1 == record->field_count &&
           type_info(a, record->fields[offset->field].type)->kind == TYPE_ARRAY;
}

static void pin_as_length(struct analysis *a, const struct origin *offset,
                          const struct visit *visit, const struct place *place)
{
    pin_between(
        a, record_in(a, offset->type), offset->field,
        cause_at(a, visit, place, "span", "a length is measured to '%s'", field_name(a, offset)));
}

static void pin_as_number(struct analysis *a, const struct origin *offset,
                          const struct visit *visit, const struct place *place)
{
    /* The offset of a trailing array is the size of the header, and is used like a sizeof. */
    if (is_trailing_array(a, offset) && visit->flags & (SHIFTED | STORED | IN_CALLEE)) {
        pin_as_length(a, offset, visit, place);
        return;
    }
    pin_prefix(a, record_in(a, offset->type), offset->field + 1,
               cause_at(a, visit, place, "offset-as-number",
                        "the offset of '%s' is used as a number", field_name(a, offset)));
}

/* Taking the offset off gives the struct; adding it gives the field. */
static void start_labels(struct analysis *a, const struct origin *offset, const struct visit *visit,
                         const struct edge *edge)
{
    struct origin origin = {.place = edge->place,
                            .node = edge->to,
                            .flags = visit->flags & (STORED | IN_CALLEE) ? STORED : 0,
                            .type = element_of(a, offset->type),
                            .field = offset->field};
    if (edge->op->kind == OP_SUBTRACT) {
        if (!record_info(a, record_in(a, offset->type))->is_anonymous && offset->call == NONE)
            PUSH(a->arena, a->objects, origin);
        return;
    }
    PUSH(a->arena, a->parts, origin);
    origin.type =
        element_of(a, record_info(a, record_in(a, offset->type))->fields[offset->field].type);
    origin.flags = STORED;
    if (record_in(a, origin.type) != NONE)
        PUSH(a->arena, a->objects, origin);
}

static void judge_visit(struct analysis *a, const struct origin *offset, const struct visit *visit,
                        const bool *adjusts)
{
    EACH_INDEX (index, a->out, visit->node) {
        const struct edge *edge = &a->edges.at[*index];
        if (adjusts[*index] && visit->flags & SHIFTED)
            pin_as_length(a, offset, visit, edge->place);
        else if (adjusts[*index])
            start_labels(a, offset, visit, edge);
        else if (edge->op && pass_offset(a, edge, 0, NULL) == STOP)
            pin_as_number(a, offset, visit, edge->place);
    }
    EACH_INDEX (index, a->uses_at, visit->node) {
        const struct use *use = &a->uses.at[*index];
        if (use->kind == USE_LENGTH)
            pin_as_length(a, offset, visit, use->place);
        else if (use->kind == USE_NUMBER || use->kind == USE_EXTERNAL)
            pin_as_number(a, offset, visit, use->place);
    }
}

static void follow_offset(struct analysis *a, struct origin offset, const bool *adjusts)
{
    walk_from(a, &offset, 1, pass_to_uses, adjusts);
    EACH (const struct visit, visit, a->visits)
        judge_visit(a, &offset, visit, adjusts);
}

/* `(char *)&p->field - (char *)p` is an offsetof; between two fields it is a length. */
static void follow_distance(struct analysis *a, const struct op *op, const struct map *field_ops,
                            const bool *adjusts)
{
    const struct op *ends[] = {field_behind(a, field_ops, op->from),
                               field_behind(a, field_ops, op->amount)};
    for (int i = 0; i < 2; i++) {
        if (!ends[i] || !is_opaque_node(a, op->from == NONE ? op->amount : op->from))
            continue;
        struct origin offset = {&op->place,    op->to,         ends[!i] || i ? SHIFTED : 0,
                                ends[i]->type, ends[i]->field, .call = NONE};
        const struct field *field =
            &record_info(a, record_in(a, offset.type))->fields[offset.field];
        /* From the start of an array, it is only a position in that array. */
        if (i && !ends[0] && type_info(a, field->type)->kind == TYPE_ARRAY)
            continue;
        add_pin(
            a, record_in(a, offset.type), PIN_HOT, offset.field,
            cause_at(a, NULL, &op->place, "offsetof", "the offset of '%s' is taken", field->name));
        follow_offset(a, offset, adjusts);
    }
}

void judge_offsets(struct analysis *a)
{
    bool *adjusts = NEW(a->arena, bool, a->edges.len);
    for (size_t i = 0; i < a->edges.len; i++)
        adjusts[i] = adjusts_address(a, &a->edges.at[i]);
    struct map field_ops = {0}, started = {0};
    for (uint32_t i = 0; i < a->program->ops.len; i++)
        if (a->program->ops.at[i].kind == OP_FIELD)
            *map_slot(a->arena, &field_ops, a->program->ops.at[i].to) = i;

    EACH (const struct op, op, a->program->ops) {
        if (op->kind == OP_DISTANCE)
            follow_distance(a, op, &field_ops, adjusts);
        if (op->kind != OP_OFFSETOF)
            continue;
        add_pin(a, record_in(a, op->type), PIN_HOT, op->field,
                cause_at(a, NULL, &op->place, "offsetof", "the offset of '%s' is taken",
                         record_info(a, record_in(a, op->type))->fields[op->field].name));
        /* Of the steps of `offsetof(T, a.b)`, only the first names the struct that is meant. */
        bool is_inner = !map_add(a->arena, &started, op->to);
        follow_offset(a,
                      (struct origin){&op->place, op->to, 0, op->type, op->field,
                                      .call = is_inner ? 0 : NONE},
                      adjusts);
    }
}
