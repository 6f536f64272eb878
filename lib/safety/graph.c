/* The flow graph: built from the scanner's ops, and grown as calls and pointers are resolved. */
#include "safety/analysis.h"

uint32_t new_vertex(struct analysis *a, uint32_t type, bool is_storage)
{
    uint32_t node = (uint32_t)a->vertices.len;
    struct vertex vertex = {.type = element_of(a, type),
                            .parent = node,
                            .cell = NONE,
                            .function = NONE,
                            .is_storage = is_storage,
                            .is_temporary = !is_storage};
    PUSH(a->arena, a->vertices, vertex);
    return node;
}

uint32_t root_of(struct analysis *a, uint32_t node)
{
    struct vertex *all = a->vertices.at;
    while (node != NONE && all[node].parent != node)
        node = all[node].parent = all[all[node].parent].parent;
    return node;
}

uint32_t cell_of_pointer(struct analysis *a, uint32_t node)
{
    node = root_of(a, node);
    uint32_t target = node == NONE ? NONE : pointee_of(a, a->vertices.at[node].type);
    if (target == NONE || !is_followed(a, target))
        return NONE;
    if (a->vertices.at[node].cell == NONE) {
        uint32_t cell = new_vertex(a, target, true);
        a->vertices.at[node].cell = cell;
    }
    return root_of(a, a->vertices.at[node].cell);
}

/* Merging keeps the graph linear where edges between all that may alias would not. Storage that
 * is seen with two pointer types is a conversion each way instead. */
void merge_cells(struct analysis *a, const struct place *place, uint32_t x, uint32_t y)
{
    x = root_of(a, x);
    y = root_of(a, y);
    if (x == NONE || y == NONE || x == y)
        return;
    struct vertex *kept = &a->vertices.at[MIN(x, y)], *merged = &a->vertices.at[MAX(x, y)];
    kept->is_storage = merged->is_storage = true;
    if (kept->type != merged->type) {
        if (!is_integer_node(a, x) || !is_integer_node(a, y)) {
            add_flow(a, place, x, y);
            add_flow(a, place, y, x);
        }
        return;
    }
    a->has_grown = true;
    merged->parent = MIN(x, y);
    if (kept->cell == NONE)
        kept->cell = merged->cell;
    else
        merge_cells(a, place, kept->cell, merged->cell);
}

void add_edge(struct analysis *a, struct edge edge)
{
    if (edge.from == NONE || edge.to == NONE || !is_followed(a, a->vertices.at[edge.to].type) ||
        !is_followed(a, a->vertices.at[edge.from].type))
        return;
    PUSH(a->arena, a->edges, edge);
    a->has_grown = true;
    if (!edge.is_amount && typed_target(a, edge.from) != NONE && typed_target(a, edge.to) != NONE) {
        uint32_t cell = cell_of_pointer(a, edge.from);
        merge_cells(a, edge.place, cell, cell == NONE ? NONE : cell_of_pointer(a, edge.to));
    }
}

void add_flow(struct analysis *a, const struct place *place, uint32_t from, uint32_t to)
{
    if (from != to && map_add(a->arena, &a->made, (uint64_t)from << 32 | to))
        add_edge(a, (struct edge){.place = place, .from = from, .to = to, .call = NONE});
}

uint32_t converted(struct analysis *a, const struct place *place, uint32_t node, uint32_t type)
{
    if (node == NONE || a->vertices.at[node].type == element_of(a, type))
        return node;
    uint32_t result = new_vertex(a, type, false);
    add_flow(a, place, node, result);
    return result;
}

struct use *add_use(struct analysis *a, enum use_kind kind, const struct place *place,
                    const char *name, uint32_t node)
{
    struct use use = {place, name, kind, node, NONE, NONE, NONE, NONE, NULL, NONE, false, false};
    PUSH(a->arena, a->uses, use);
    return &LAST(a->uses);
}

static void add_arithmetic(struct analysis *a, const struct op *op)
{
    struct edge edge = {
        .place = &op->place, .from = op->from, .to = op->to, .op = op, .call = NONE};
    add_edge(a, edge);
    edge.from = op->amount;
    edge.is_amount = true;
    add_edge(a, edge);
}

static void add_memory(struct analysis *a, const struct op *op, enum memory_kind kind,
                       const char *what)
{
    struct origin origin = {&op->place, op->to, 0, op->type, op->field, kind, what, NONE};
    PUSH(a->arena, a->memory, origin);
}

static void add_address(struct analysis *a, const struct op *op)
{
    const struct vertex *object = &a->vertices.at[op->from];
    uint32_t type = op->type;
    if (op->kind == OP_FIELD) {
        type = record_info(a, record_in(a, op->type))->fields[op->field].type;
        PUSH(a->arena, a->parts,
             (struct origin){
                 .place = &op->place, .node = op->to, .type = op->type, .field = op->field});
    }
    /* All that is done to an array of bytes is done to its vertex. */
    if (type_info(a, object->type)->kind == TYPE_BYTE && type_info(a, type)->kind == TYPE_ARRAY) {
        PUSH(a->arena, a->edges,
             (struct edge){.place = &op->place, .from = op->from, .to = op->to, .call = NONE});
        if (map_add(a->arena, &a->made, hash_mix(MEMORY_BUFFER, op->from))) {
            add_memory(a, op, MEMORY_BUFFER, NULL);
            LAST(a->memory).node = op->from;
        }
    }
    merge_cells(a, &op->place, op->from, cell_of_pointer(a, op->to));
}

/* Small and negative numbers are marks, like SIG_IGN and MAP_FAILED. */
static bool is_fixed_address(const struct analysis *a, const struct op *op)
{
    return !is_integer_node(a, op->to) && (int64_t)op->value >= 4096 && op->value % 2 == 0;
}

static void add_assembly(struct analysis *a, const struct op *op)
{
    struct cause cause = cause_at(a, NULL, &op->place, "assembly", "inline assembly uses it");
    expose(a, pointee_of(a, op->type) != NONE ? pointee_of(a, op->type) : op->type, cause);
    if (op->from != NONE && is_opaque_node(a, op->from))
        add_use(a, USE_EXTERNAL, &op->place, "asm", op->from);
}

static void add_op(struct analysis *a, const struct op *op)
{
    switch (op->kind) {
    case OP_FLOW:
        add_edge(a,
                 (struct edge){.place = &op->place, .from = op->from, .to = op->to, .call = NONE});
        break;
    case OP_ADDRESS:
    case OP_FIELD:
        add_address(a, op);
        break;
    case OP_CELL:
        merge_cells(a, &op->place, op->to, cell_of_pointer(a, op->from));
        break;
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_SCALE:
    case OP_DIVIDE:
    case OP_MASK:
    case OP_DISTANCE:
        add_arithmetic(a, op);
        break;
    case OP_PAST:
        add_memory(a, op, MEMORY_PAST, NULL);
        break;
    case OP_NUMBER:
        add_use(a, USE_NUMBER, &op->place, "", op->from);
        break;
    case OP_BYTE:
        add_use(a, USE_BYTE, &op->place, "", op->from)->writes = op->value == ACCESS_WRITE;
        break;
    case OP_LITERAL:
        if (is_fixed_address(a, op))
            add_memory(a, op, MEMORY_FOREIGN, "a fixed address");
        break;
    case OP_DATA:
        add_memory(a, op, MEMORY_FOREIGN, "a string literal");
        break;
    case OP_ASSEMBLY:
        add_assembly(a, op);
        break;
    default:
        break;
    }
}

void graph_init(struct analysis *a)
{
    EACH (const struct node, node, a->program->nodes) {
        bool is_storage = node->kind >= NODE_GLOBAL;
        new_vertex(a, node->type, is_storage);
        LAST(a->vertices).is_temporary = node->kind == NODE_TEMPORARY;
    }
    EACH (const struct op, op, a->program->ops)
        add_op(a, op);
}

/* Groups the items by a vertex that each holds at `key`. */
static struct adjacency group(struct analysis *a, const uint32_t *key, size_t stride, size_t count)
{
    struct adjacency groups = {NEW(&a->round, uint32_t, a->vertices.len + 2),
                               NEW(&a->round, uint32_t, count)};
    const char *keys = (const char *)key;
    for (size_t i = 0; i < count; i++)
        groups.first[*(const uint32_t *)(keys + i * stride) + 2]++;
    for (size_t node = 2; node < a->vertices.len + 2; node++)
        groups.first[node] += groups.first[node - 1];
    for (size_t i = 0; i < count; i++)
        groups.items[groups.first[*(const uint32_t *)(keys + i * stride) + 1]++] = (uint32_t)i;
    return groups;
}

void graph_index(struct analysis *a)
{
    EACH (struct edge, edge, a->edges) {
        edge->from = root_of(a, edge->from);
        edge->to = root_of(a, edge->to);
    }
    EACH (struct use, use, a->uses) {
        use->node = root_of(a, use->node);
        use->other = root_of(a, use->other);
        use->size = root_of(a, use->size);
        use->count = root_of(a, use->count);
    }
    arena_free(&a->round);
    a->out = group(a, a->edges.len ? &a->edges.at->from : NULL, sizeof(struct edge), a->edges.len);
    a->in = group(a, a->edges.len ? &a->edges.at->to : NULL, sizeof(struct edge), a->edges.len);
    a->uses_at = group(a, a->uses.len ? &a->uses.at->node : NULL, sizeof(struct use), a->uses.len);
    a->seen_stamp = NEW(&a->round, uint32_t, a->vertices.len);
    a->seen_flags = NEW(&a->round, uint16_t, a->vertices.len);
}

const struct edge *only_source(const struct analysis *a, uint32_t node)
{
    const uint32_t *first = &a->in.first[node];
    if (first[1] - first[0] != 1 || a->vertices.at[node].is_storage)
        return NULL;
    return &a->edges.at[a->in.items[*first]];
}

void mark_sources(const struct analysis *a, bool *marked)
{
    indexes work = {0};
    for (uint32_t node = 0; node < a->vertices.len; node++)
        if (marked[node])
            PUSH(a->arena, work, node);
    while (work.len) {
        uint32_t node = work.at[--work.len];
        EACH_INDEX (index, a->in, node) {
            const struct edge *edge = &a->edges.at[*index];
            if (marked[edge->from] || edge->effect == EFFECT_LOSE || edge->gives_text)
                continue;
            marked[edge->from] = true;
            if (is_opaque_node(a, edge->from))
                PUSH(a->arena, work, edge->from);
        }
    }
}

static bool points_at_bytes(const struct analysis *a, uint32_t node)
{
    uint32_t target = pointee_of(a, a->vertices.at[node].type);
    return target != NONE && type_info(a, target)->kind == TYPE_BYTE;
}

void find_text_edges(struct analysis *a)
{
    bool *is_text = NEW(&a->round, bool, a->vertices.len);
    indexes work = {0};
    EACH (const struct use, use, a->uses)
        if (use->kind == USE_STRING && points_at_bytes(a, use->node))
            PUSH(&a->round, work, use->node);
    while (work.len) {
        uint32_t node = work.at[--work.len];
        EACH_INDEX (index, a->in, node) {
            struct edge *edge = &a->edges.at[*index];
            edge->gives_text = !edge->op && a->vertices.at[edge->from].type == a->void_pointer;
            if (!edge->op && !is_text[edge->from] && points_at_bytes(a, edge->from)) {
                is_text[edge->from] = true;
                PUSH(&a->round, work, edge->from);
            }
        }
    }
}
