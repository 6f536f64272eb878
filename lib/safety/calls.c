/* Joins calls to what they call: a scanned function, a modelled one, or unknown code. */
#include "safety/analysis.h"

#include "base/path.h"

static void bind_definition(struct analysis *a, uint32_t index, const struct function *function)
{
    const struct bound_call call = a->calls.at[index];
    const struct place *place = &call.source->place;
    const struct operand *formals = a->program->operands.at + function->first_formal;
    for (uint32_t i = 0; i < call.argument_count; i++) {
        uint32_t formal = i < function->formal_count ? formals[i].node : function->variadic;
        uint32_t actual = call.arguments[i].node;
        if (i < function->formal_count && record_in(a, formals[i].type) != NONE)
            relate(a, element_of(a, call.arguments[i].type), element_of(a, formals[i].type),
                   CERTAIN, NULL, place);
        if (formal == NONE || actual == NONE)
            continue;
        /* Conversions happen on the caller's side, where each call has its own. */
        if (i < function->formal_count || !is_integer_node(a, actual))
            actual = converted(a, place, actual, a->vertices.at[formal].type);
        *map_slot(a->arena, &a->actuals, (uint64_t)index << 32 | formal) = actual;
        add_edge(a, (struct edge){place, actual, formal, EDGE_CALL, .call = index});
    }
    if (call.result == NONE)
        return;
    uint32_t type = a->vertices.at[function->result].type, result = call.result;
    if (type != a->vertices.at[result].type) {
        result = new_vertex(a, type, false);
        add_flow(a, place, result, call.result);
    }
    add_edge(a, (struct edge){place, function->result, result, EDGE_RETURN, .call = index});
}

/* Unknown code can follow every pointer that it finds. */
static void hand_over(struct analysis *a, uint32_t type, const struct call *call, const char *name)
{
    for (type = element_of(a, type); pointee_of(a, type) != NONE;)
        type = pointee_of(a, type);
    uint32_t index = record_in(a, type);
    if (index == NONE || !map_add(a->arena, &a->made, hash_mix(USE_EXTERNAL, index)))
        return;
    expose(a, type,
           cause_at(a, NULL, &call->place, "unscanned-code",
                    "it can be reached by %s, which was not scanned",
                    *name ? arena_printf(a->arena, "'%s'", name) : "the function called here"));
    const struct record *record = record_info(a, index);
    for (uint32_t i = 0; i < record->field_count; i++) {
        uint32_t node = map_get(&a->program->node_keys, hash_mix(record->key, i));
        if (node != NONE && is_opaque_node(a, node) && !is_integer_node(a, node))
            add_use(a, USE_EXTERNAL, &call->place, name, node);
        else if (node != NONE && typed_target(a, node) != NONE &&
                 type_info(a, typed_target(a, node))->kind == TYPE_FUNCTION)
            PUSH(a->arena, a->outside_hooks, node);
        hand_over(a, record->fields[i].type, call, name);
    }
}

void bind_external(struct analysis *a, uint32_t index, const char *name)
{
    const struct bound_call call = a->calls.at[index];
    const struct place *place = &call.source->place;
    for (uint32_t i = 0; i < call.argument_count; i++) {
        uint32_t node = call.arguments[i].node, cell = cell_of_pointer(a, node);
        hand_over(a, call.arguments[i].type, call.source, name);
        if (node != NONE && is_opaque_node(a, node)) {
            bool has_next = i + 1 < call.argument_count && call.arguments[i + 1].node != NONE &&
                            is_integer_node(a, call.arguments[i + 1].node);
            add_use(a, USE_EXTERNAL, place, name, node)->size =
                has_next ? call.arguments[i + 1].node : NONE;
        }
        if (cell != NONE && is_opaque_node(a, cell) && !is_integer_node(a, cell))
            add_use(a, USE_EXTERNAL, place, name, cell);
    }
    if (call.result == NONE || is_integer_node(a, call.result))
        return;
    hand_over(a, a->vertices.at[call.result].type, call.source, name);
    const char *what = arena_printf(a->arena, "the result of '%s'", *name ? name : "a call");
    PUSH(a->arena, a->memory,
         (struct origin){
             .place = place, .node = call.result, .memory = MEMORY_FOREIGN, .what = what});
}

/* The C library's headers define some of its functions inline, in terms of its internals. */
static bool is_projects_own(const struct analysis *a, uint32_t function)
{
    const char *file = function == NONE ? NULL : a->program->functions.at[function].place.file;
    return file && path_within(file, a->program->root);
}

void bind_function(struct analysis *a, uint32_t call, uint64_t key, const char *name)
{
    uint32_t first = map_get(&a->functions, key);
    bool is_indirect = a->calls.at[call].pointer != NONE;
    if (is_indirect && !map_add(a->arena, &a->made, hash_mix(key, call)))
        return;
    /* A function that needs more arguments only shares a table with the one that is meant. */
    if (is_indirect && first != NONE &&
        a->program->functions.at[first].formal_count > a->calls.at[call].argument_count)
        return;
    a->calls.at[call].target_count++;

    const struct model *model = is_projects_own(a, first) ? NULL : library_model(name);
    if (model)
        library_apply(a, model, call, name);
    else if (first == NONE)
        bind_external(a, call, name);
    for (uint32_t i = first; !model && i != NONE; i = a->next_definition[i])
        bind_definition(a, call, &a->program->functions.at[i]);
}

static uint32_t add_call(struct analysis *a, struct bound_call call)
{
    uint32_t index = (uint32_t)a->calls.len;
    PUSH(a->arena, a->calls, call);
    if (call.pointer != NONE)
        add_use(a, USE_CALLEE, &call.source->place, "", call.pointer)->call = index;
    return index;
}

uint32_t add_callback(struct analysis *a, uint32_t call, uint32_t pointer,
                      const uint32_t *arguments, uint32_t count, uint32_t result)
{
    struct operand *operands = NEW(a->arena, struct operand, count);
    for (uint32_t i = 0; i < count; i++)
        operands[i] = (struct operand){.node = arguments[i], .type = a->void_pointer};
    a->has_grown = true;
    return add_call(
        a, (struct bound_call){a->calls.at[call].source, pointer, result, operands, count, 0});
}

static void index_functions(struct analysis *a)
{
    a->next_definition = NEW(a->arena, uint32_t, a->program->functions.len);
    for (uint32_t i = 0; i < a->program->functions.len; i++) {
        const struct function *function = &a->program->functions.at[i];
        uint32_t *first = map_slot(a->arena, &a->functions, function->key);
        a->next_definition[i] = *first;
        *first = i;
        a->vertices.at[function->result].function = i;
        for (uint32_t k = 0; k < function->formal_count; k++)
            a->vertices.at[a->program->operands.at[function->first_formal + k].node].function = i;
    }
}

/* The source's calls keep their numbers; those that library functions make follow them. */
void bind_direct_calls(struct analysis *a)
{
    index_functions(a);
    EACH (const struct call, call, a->program->calls)
        add_call(a, (struct bound_call){call, call->pointer, call->result,
                                        a->program->operands.at + call->first_argument,
                                        call->argument_count, 0});
    for (uint32_t i = 0; i < a->program->calls.len; i++)
        if (a->program->calls.at[i].callee)
            bind_function(a, i, a->program->calls.at[i].callee, a->program->calls.at[i].name);
}
