#include "model/link.h"

#include "model/pack.h"

/* The three arrays turn the unit's indexes into the program's. */
struct linker {
    struct program *to;
    const struct program *from;
    uint32_t *types, *records, *nodes;
};

static uint32_t *unmapped(struct arena *arena, size_t count)
{
    return memset(NEW(arena, uint32_t, count), 0xff, count * sizeof(uint32_t));
}

static uint32_t through(const uint32_t *mapping, uint32_t index)
{
    return index == NONE ? NONE : mapping[index];
}

static uint32_t claim(struct program *program, struct map *keys, uint64_t key, size_t next)
{
    uint32_t *index = map_slot(program->arena, keys, key);
    if (*index == NONE)
        *index = (uint32_t)next;
    return *index;
}

static void link_types(struct linker *l)
{
    struct program *to = l->to;
    size_t first_new = to->records.len;
    for (size_t i = 0; i < l->from->records.len; i++) {
        const struct record *record = &l->from->records.at[i];
        l->records[i] = claim(to, &to->record_keys, record->key, to->records.len);
        if (l->records[i] == to->records.len)
            PUSH(to->arena, to->records, *record);
    }
    /* A type's target always comes before it. */
    for (size_t i = 0; i < l->from->types.len; i++) {
        struct type type = l->from->types.at[i];
        l->types[i] = claim(to, &to->type_keys, type.key, to->types.len);
        type.target = through(l->types, type.target);
        type.record = through(l->records, type.record);
        if (l->types[i] == to->types.len)
            PUSH(to->arena, to->types, type);
    }
    for (size_t i = first_new; i < to->records.len; i++) {
        struct record *record = &to->records.at[i];
        record->fields = (void *)arena_copy(to->arena, record->fields,
                                            record->field_count * sizeof *record->fields);
        for (uint32_t f = 0; f < record->field_count; f++)
            record->fields[f].type = l->types[record->fields[f].type];
    }
    EACH (const struct alias, alias, l->from->aliases)
        if (map_add(to->arena, &to->seen, hash_string(l->types[alias->type], alias->name)))
            PUSH(to->arena, to->aliases, (struct alias){alias->name, l->types[alias->type]});
}

static uint32_t link_node(struct linker *l, uint32_t index)
{
    if (index == NONE || l->nodes[index] != NONE)
        return through(l->nodes, index);
    struct program *to = l->to;
    struct node node = l->from->nodes.at[index];
    node.type = l->types[node.type];
    l->nodes[index] =
        node.key ? claim(to, &to->node_keys, node.key, to->nodes.len) : (uint32_t)to->nodes.len;
    if (l->nodes[index] == to->nodes.len)
        PUSH(to->arena, to->nodes, node);

    /* Units may declare one variable with different types, which amounts to a conversion. */
    uint32_t shared = l->nodes[index];
    if (node.kind == NODE_GLOBAL && to->nodes.at[shared].type != node.type) {
        uint32_t own = l->nodes[index] = (uint32_t)to->nodes.len;
        struct place place = {l->from->units.at[0].file, 0, 0};
        node.key = 0;
        PUSH(to->arena, to->nodes, node);
        PUSH(to->arena, to->ops, (struct op){place, 0, OP_FLOW, own, shared, NONE, NONE, NONE});
        PUSH(to->arena, to->ops, (struct op){place, 0, OP_FLOW, shared, own, NONE, NONE, NONE});
    }
    return l->nodes[index];
}

static uint32_t link_operands(struct linker *l, uint32_t first, uint32_t count)
{
    uint32_t linked = (uint32_t)l->to->operands.len;
    for (uint32_t i = first; i < first + count; i++) {
        struct operand operand = l->from->operands.at[i];
        operand.node = link_node(l, operand.node);
        operand.type = l->types[operand.type];
        PUSH(l->to->arena, l->to->operands, operand);
    }
    return linked;
}

static void link_flow(struct linker *l, const struct chunk *start, const struct chunk *end)
{
    struct program *to = l->to;
    for (uint32_t i = start->ops; i < end->ops; i++) {
        struct op op = l->from->ops.at[i];
        op.to = link_node(l, op.to);
        op.from = link_node(l, op.from);
        op.amount = link_node(l, op.amount);
        op.type = through(l->types, op.type);
        PUSH(to->arena, to->ops, op);
    }
    for (uint32_t i = start->functions; i < end->functions; i++) {
        struct function function = l->from->functions.at[i];
        function.first_formal = link_operands(l, function.first_formal, function.formal_count);
        function.result = link_node(l, function.result);
        function.variadic = link_node(l, function.variadic);
        PUSH(to->arena, to->functions, function);
    }
    for (uint32_t i = start->calls; i < end->calls; i++) {
        struct call call = l->from->calls.at[i];
        call.first_argument = link_operands(l, call.first_argument, call.argument_count);
        call.pointer = link_node(l, call.pointer);
        call.result = link_node(l, call.result);
        PUSH(to->arena, to->calls, call);
    }
}

/* The chunk's calls will lie `call_shift` further on than in the unit. */
static void link_init_list(struct linker *l, struct init_list list, uint32_t call_shift)
{
    struct program *to = l->to;
    const struct init_item *items = l->from->init_items.at + list.first_item;
    list.type = l->types[list.type];
    list.first_item = (uint32_t)to->init_items.len;
    for (uint32_t i = 0; i < list.item_count; i++) {
        struct init_item item = items[i];
        item.first_step = (uint32_t)to->init_steps.len;
        item.first_call += call_shift;
        for (uint32_t s = 0; s < item.step_count; s++) {
            struct init_step step = l->from->init_steps.at[items[i].first_step + s];
            step.record = through(l->records, step.record);
            PUSH(to->arena, to->init_steps, step);
        }
        PUSH(to->arena, to->init_items, item);
    }
    PUSH(to->arena, to->init_lists, list);
}

static void link_chunk(struct linker *l, const struct chunk *start, const struct chunk *end)
{
    struct program *to = l->to;
    for (uint32_t i = start->sites; i < end->sites; i++) {
        PUSH(to->arena, to->sites, l->from->sites.at[i]);
        LAST(to->sites).record = l->records[LAST(to->sites).record];
    }
    for (uint32_t i = start->variables; i < end->variables; i++) {
        PUSH(to->arena, to->variables, l->from->variables.at[i]);
        LAST(to->variables).type = l->types[LAST(to->variables).type];
        LAST(to->variables).node = link_node(l, LAST(to->variables).node);
        if (LAST(to->variables).list != NONE)
            LAST(to->variables).list += (uint32_t)to->init_lists.len - start->init_lists;
    }
    for (uint32_t i = start->transfers; i < end->transfers; i++) {
        PUSH(to->arena, to->transfers, l->from->transfers.at[i]);
        LAST(to->transfers).type = l->types[LAST(to->transfers).type];
    }
    for (uint32_t i = start->neighbours; i < end->neighbours; i++) {
        PUSH(to->arena, to->neighbours, l->from->neighbours.at[i]);
        LAST(to->neighbours).type = l->types[LAST(to->neighbours).type];
    }
    for (uint32_t i = start->init_lists; i < end->init_lists; i++)
        link_init_list(l, l->from->init_lists.at[i], (uint32_t)to->calls.len - start->calls);
    link_flow(l, start, end);
}

static void link_files(struct program *to, const struct program *from)
{
    uint32_t unit = (uint32_t)to->units.len;
    PUSH(to->arena, to->units, from->units.at[0]);
    EACH (const struct source, source, from->sources)
        PUSH(to->arena, to->sources, (struct source){source->path, source->hash, unit});
    EACH (const struct skipped, skipped, from->skipped)
        PUSH(to->arena, to->skipped, (struct skipped){skipped->range, unit});
    EACH (const struct parse_error, error, from->errors)
        PUSH(to->arena, to->errors, (struct parse_error){error->place, error->message, unit});
}

bool program_link(struct program *program, const struct text *facts)
{
    struct arena scratch = {0};
    struct program unit = {.arena = &scratch};
    bool ok = program_unpack(&unit, program, facts);
    if (ok) {
        struct linker linker = {program, &unit, unmapped(&scratch, unit.types.len),
                                unmapped(&scratch, unit.records.len),
                                unmapped(&scratch, unit.nodes.len)};
        link_files(program, &unit);
        link_types(&linker);
        struct chunk start = {0};
        EACH (const struct chunk, chunk, unit.chunks) {
            if (map_add(program->arena, &program->seen, chunk->key))
                link_chunk(&linker, &start, chunk);
            start = *chunk;
        }
    }
    arena_free(&scratch);
    return ok || fail("the stored facts of a source file are damaged; delete the database");
}
