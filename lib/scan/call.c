/* Calls, and the built-in operations that look like them. */
#include "scan/scanner.h"

/* The name of the function that is called, or NULL for a call through a pointer. */
static const struct tree *direct_callee(const struct tree *callee)
{
    callee = uncast(callee);
    bool is_function = callee->kind == CXCursor_DeclRefExpr &&
                       clang_getCursorReferenced(callee->cursor).kind == CXCursor_FunctionDecl;
    return is_function ? callee : NULL;
}

static void add_arguments(struct scanner *s, const struct tree *tree, struct call *call)
{
    uint32_t outer_sized = s->sized_type, count = (uint32_t)tree->children.len - 1;
    const struct tree *arguments = tree->children.at + 1;
    s->sized_type = NONE;
    for (uint32_t i = 0; i < count && s->sized_type == NONE; i++)
        s->sized_type = sized_struct(s, &arguments[i]);

    bool is_in_macro = is_in_macro_body(clang_getCursorLocation(tree->cursor));
    /* Calls among the arguments add operands of their own. */
    struct operand *operands = NEW(&s->trees, struct operand, count);
    for (uint32_t i = 0; i < count; i++) {
        uint64_t effects = s->effects;
        operands[i] =
            (struct operand){.node = value_of(s, &arguments[i]), .type = arguments[i].type};
        note_transfer(s, is_in_macro ? TRANSFER_OTHER : TRANSFER_CLONE, NULL, &arguments[i]);
        operands[i].is_zero = is_constant_equal(&arguments[i], 0);
        operands[i].has_effects = s->effects != effects;
    }
    s->sized_type = outer_sized;

    call->first_argument = (uint32_t)s->program->operands.len;
    call->argument_count = count;
    for (uint32_t i = 0; i < count; i++)
        PUSH(s->arena, s->program->operands, operands[i]);
}

static bool follow_va_list(struct scanner *s, const struct tree *tree, const struct call *call)
{
    bool starts = one_of(call->name, "__builtin_va_start __builtin_c23_va_start");
    bool copies = equal(call->name, "__builtin_va_copy");
    if ((!starts && !copies) || call->argument_count < 1U + copies)
        return false;
    const struct operand *arguments = s->program->operands.at + call->first_argument;
    emit_flow(s, tree, arguments[0].node, starts ? s->function.variadic : arguments[1].node);
    return true;
}

uint32_t call_value(struct scanner *s, const struct tree *tree)
{
    s->effects++;
    const struct tree *callee = direct_callee(tree->children.at);
    struct call call = {.place = place_of(s, tree),
                        .caller = s->function.key,
                        .name = "",
                        .is_on_failure = s->on_failure > 0,
                        .pointer = callee ? NONE : value_of(s, tree->children.at),
                        .result = is_tracked(s, tree->type) ? temporary(s, tree->type) : NONE};
    if (callee) {
        CXCursor function = clang_getCursorReferenced(callee->cursor);
        call.callee = linkage_key(s, function);
        call.name = take_string(s, clang_getCursorSpelling(function));
        call.spelling = spelling_at(s, clang_getCursorLocation(callee->cursor));
        s->shape = hash_string(s->shape, call.name);
        want_definition(s, function);
    }
    add_arguments(s, tree, &call);
    if (!follow_va_list(s, tree, &call) && !s->unevaluated)
        PUSH(s->arena, s->program->calls, call);
    return call.result;
}

static enum access atomic_access(struct scanner *s, const struct tree *tree)
{
    const char *text = text_at(s, clang_getCursorLocation(tree->cursor));
    const char *name = arena_copy(&s->trees, text, strcspn(text, "( \t\r\n"));
    if (strstr(name, "_load"))
        return ACCESS_READ;
    return strstr(name, "_store") || strstr(name, "_init") ? ACCESS_WRITE : ACCESS_READ_WRITE;
}

static uint32_t atomic_object(struct scanner *s, const struct tree *tree)
{
    const struct tree *pointer = bare(tree->children.at);
    if (pointer->kind == CXCursor_UnaryOperator &&
        clang_getCursorUnaryOperatorKind(pointer->cursor) == CXUnaryOperator_AddrOf)
        return cell_of(s, pointer->children.at, atomic_access(s, tree));
    return cell_node(s, tree, value_of(s, tree->children.at));
}

/* The first operand points at the object. The others are memory orders, values for the object, or
 * pointers to such values. */
uint32_t atomic_value(struct scanner *s, const struct tree *tree)
{
    note_store(s, tree->children.at, true);
    if (kind_of(s, tree->children.at) == TYPE_POINTER)
        note_opaque_transfer(s, tree, type_at(s, tree->children.at->type)->target);
    uint32_t object = atomic_object(s, tree);
    if (object != NONE && !is_tracked(s, s->program->nodes.at[object].type))
        object = NONE;
    for (size_t i = 1; i < tree->children.len; i++) {
        const struct tree *operand = &tree->children.at[i];
        if (operand->type == tree->children.at[0].type) {
            uint32_t other = cell_node(s, operand, value_of(s, operand));
            emit_flow(s, operand, other, object);
            emit_flow(s, operand, object, other);
        } else {
            assign_to(s, operand->is_constant ? NONE : object, operand);
        }
    }
    return is_tracked(s, tree->type) ? object : NONE;
}

struct lookup {
    const char *name;
    CXCursor found;
};

static enum CXChildVisitResult match_function(CXCursor cursor, CXCursor parent, CXClientData data)
{
    (void)parent;
    struct lookup *lookup = data;
    if (cursor.kind != CXCursor_FunctionDecl)
        return CXChildVisit_Continue;
    CXString name = clang_getCursorSpelling(cursor);
    bool matches = equal(clang_getCString(name), lookup->name);
    clang_disposeString(name);
    lookup->found = matches ? cursor : lookup->found;
    return matches ? CXChildVisit_Break : CXChildVisit_Continue;
}

/* libclang shows the attribute's function only in the printed declaration. */
void add_cleanup_call(struct scanner *s, const struct tree *variable, uint32_t node, uint32_t type)
{
    static const char attribute[] = "cleanup(";
    if (!s->body || !clang_Cursor_hasAttrs(variable->cursor))
        return;
    const char *name =
        strstr(take_string(s, clang_getCursorPrettyPrinted(variable->cursor, NULL)), attribute);
    if (!name)
        return;
    name += strlen(attribute);
    struct lookup lookup = {arena_copy(&s->trees, name, strcspn(name, ")")), clang_getNullCursor()};
    clang_visitChildren(clang_getTranslationUnitCursor(s->unit), match_function, &lookup);
    if (clang_Cursor_isNull(lookup.found))
        return;
    want_definition(s, lookup.found);
    struct operand address = {.type = pointer_to(s, program_element(s->program, type))};
    address.node = temporary(s, address.type);
    emit(s, variable, OP_ADDRESS, address.node, node)->type = type;
    struct call call = {.place = place_of(s, variable),
                        .callee = linkage_key(s, lookup.found),
                        .caller = s->function.key,
                        .name = program_intern(s->program, lookup.name),
                        .pointer = NONE,
                        .result = NONE,
                        .first_argument = (uint32_t)s->program->operands.len,
                        .argument_count = 1};
    PUSH(s->arena, s->program->operands, address);
    PUSH(s->arena, s->program->calls, call);
}
