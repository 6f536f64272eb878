/* Declarations and statements. */
#include "scan/scanner.h"

static void walk_children(struct scanner *s, const struct tree *tree)
{
    EACH (const struct tree, child, tree->children)
        walk(s, child);
}

/* Returns NULL for a variable that can hold neither a struct nor an address. */
static struct variable *add_variable(struct scanner *s, CXCursor cursor, uint32_t type)
{
    uint32_t element = program_element(s->program, type), node = variable_node(s, cursor);
    const struct type *t = type_at(s, element);
    if (t->kind != TYPE_POINTER && t->kind != TYPE_RECORD && element == type)
        return NULL;
    CXSourceLocation location = clang_getCursorLocation(cursor);
    bool is_extern = clang_Cursor_getStorageClass(cursor) == CX_SC_Extern;
    struct variable variable = {
        .place = place_at(s, location),
        .spelling = spelling_at(s, location),
        .name = s->program->nodes.at[node].name,
        .type = type,
        .node = node,
        .list = NONE,
        .is_global = clang_getCursorLinkage(cursor) != CXLinkage_NoLinkage,
        .is_static = clang_Cursor_hasVarDeclGlobalStorage(cursor) == 1,
        .is_parameter = cursor.kind == CXCursor_ParmDecl,
        .is_definition = !is_extern || clang_isCursorDefinition(cursor),
        .is_const = clang_isConstQualifiedType(clang_getCanonicalType(clang_getCursorType(cursor))),
        .is_thread_local = clang_getCursorTLSKind(cursor) != CXTLS_None,
        .in_function = s->body != NULL};
    PUSH(s->arena, s->program->variables, variable);
    return &LAST(s->program->variables);
}

static void walk_variable(struct scanner *s, const struct tree *tree)
{
    uint32_t type = type_of(s, clang_getCursorType(tree->cursor));
    uint32_t node = variable_node(s, tree->cursor);
    name_if_unnamed(s, type, s->program->nodes.at[node].name);

    bool has_value = !clang_Cursor_isNull(clang_Cursor_getVarDeclInitializer(tree->cursor));
    const struct tree *value = has_value ? operand_of(tree) : NULL;
    EACH (const struct tree, child, tree->children)
        if (child == value)
            initialise(s, node, type, child);
        else if (clang_isExpression(child->kind) && kind_of(s, child) == TYPE_INTEGER &&
                 type_at(s, type)->kind == TYPE_ARRAY && !type_at(s, type)->size)
            use_as_number(s, child); /* a variable length */
        else
            walk_unevaluated(s, child);

    add_cleanup_call(s, tree, node, type);
    struct variable *variable = add_variable(s, tree->cursor, type);
    if (!variable || program_record_of(s->program, type) == NONE)
        return;
    variable->has_value = value != NULL;
    variable->can_be_skipped = s->body && !variable->is_static && can_skip(s->body, tree);
    if (value && value->kind == CXCursor_InitListExpr)
        variable->list = (uint32_t)s->program->init_lists.len - 1;
    else if (value)
        note_transfer(s,
                      is_in_macro_body(clang_getCursorLocation(tree->cursor)) ? TRANSFER_OTHER
                                                                              : TRANSFER_CLONE,
                      NULL, value);
}

static void add_formals(struct scanner *s, CXCursor cursor)
{
    s->function.first_formal = (uint32_t)s->program->operands.len;
    s->function.formal_count = (uint32_t)MAX(clang_Cursor_getNumArguments(cursor), 0);
    for (uint32_t i = 0; i < s->function.formal_count; i++) {
        CXCursor formal = clang_Cursor_getArgument(cursor, i);
        uint32_t index = variable_node(s, formal);
        struct node node = s->program->nodes.at[index];
        add_variable(s, formal, node.type);
        PUSH(s->arena, s->program->operands, (struct operand){.node = index, .type = node.type});
    }
}

static void walk_function(struct scanner *s, const struct tree *tree)
{
    CXCursor cursor = tree->cursor;
    const char *name = take_string(s, clang_getCursorSpelling(cursor));
    uint32_t result = type_of(s, clang_getCursorResultType(cursor));
    s->function =
        (struct function){.key = linkage_key(s, cursor),
                          .name = name,
                          .place = place_of(s, tree),
                          .result = new_node(s, result, NODE_RESULT, name),
                          .variadic = NONE,
                          .is_static = clang_getCursorLinkage(cursor) != CXLinkage_External};
    if (clang_Cursor_isVariadic(cursor))
        s->function.variadic =
            new_node(s, pointer_to(s, basic_type(s, TYPE_VOID, 0)), NODE_CELL, "...");
    add_formals(s, cursor);
    s->body = &LAST(tree->children);
    walk(s, s->body);
    find_neighbours(s, tree);
    PUSH(s->arena, s->program->functions, s->function);
}

/* What is left of a declaration are lengths, widths, assertions and operands of typeof. */
static void walk_declaration(struct scanner *s, const struct tree *tree)
{
    CXCursor cursor = tree->cursor;
    bool is_record = tree->kind == CXCursor_StructDecl || tree->kind == CXCursor_UnionDecl;
    if (is_record && clang_isCursorDefinition(cursor))
        record_of(s, cursor);
    if (tree->kind == CXCursor_TypedefDecl) {
        struct alias alias = {take_string(s, clang_getCursorSpelling(cursor)),
                              type_of(s, clang_getTypedefDeclUnderlyingType(cursor))};
        PUSH(s->arena, s->program->aliases, alias);
    }
    EACH (const struct tree, child, tree->children)
        walk_unevaluated(s, child);
}

static void walk_assembly(struct scanner *s, const struct tree *tree)
{
    s->effects++;
    const char *text = text_at(s, clang_getCursorLocation(tree->cursor));
    text += strcspn(text, "(");
    text += strspn(text, "( \t\r\n");
    /* With no instructions it is only a barrier to the optimiser. */
    bool is_empty = starts_with(text, "\"\"") && strchr(":)", text[2 + strspn(text + 2, " \t")]);
    EACH (const struct tree, operand, tree->children) {
        if (!clang_isExpression(operand->kind))
            continue;
        uint32_t node = value_of(s, operand);
        if (!is_empty)
            emit(s, tree, OP_ASSEMBLY, NONE, node)->type = operand->type;
    }
}

/* The one expression of an `if`, `while` or `do` that is not its body is its condition. */
static void walk_branch(struct scanner *s, const struct tree *tree)
{
    const struct tree *condition =
        tree->kind == CXCursor_DoStmt ? &LAST(tree->children) : tree->children.at;
    EACH (const struct tree, child, tree->children) {
        if (child == condition && clang_isExpression(child->kind)) {
            use_as_condition(s, child);
            continue;
        }
        bool is_failure = is_failure_branch(s, tree, child);
        s->on_failure += is_failure;
        walk(s, child);
        s->on_failure -= is_failure;
    }
}

static void walk_block(struct scanner *s, const struct tree *tree)
{
    uint32_t outer = s->on_failure;
    EACH (const struct tree, child, tree->children) {
        walk(s, child);
        s->on_failure += returns_on_success(s, child);
    }
    s->on_failure = outer;
}

static void walk_return(struct scanner *s, const struct tree *value)
{
    note_opaque_transfer(s, value, value->type);
    assign_to(s, s->function.result, value);
}

void walk(struct scanner *s, const struct tree *tree)
{
    bool is_loop = tree->kind == CXCursor_ForStmt || tree->kind == CXCursor_WhileStmt ||
                   (tree->kind == CXCursor_DoStmt && !is_constant_equal(&LAST(tree->children), 0));
    s->loop_depth += is_loop;
    if (clang_isExpression(tree->kind))
        assign_to(s, NONE, tree);
    else if (tree->kind == CXCursor_VarDecl)
        walk_variable(s, tree);
    else if (tree->kind == CXCursor_FunctionDecl && clang_isCursorDefinition(tree->cursor))
        walk_function(s, tree);
    else if (clang_isDeclaration(tree->kind))
        walk_declaration(s, tree);
    else if (tree->kind == CXCursor_ReturnStmt && operand_of(tree))
        walk_return(s, operand_of(tree));
    else if (tree->kind == CXCursor_CompoundStmt)
        walk_block(s, tree);
    else if (tree->kind == CXCursor_GCCAsmStmt)
        walk_assembly(s, tree);
    else if (tree->kind == CXCursor_IfStmt || tree->kind == CXCursor_WhileStmt ||
             tree->kind == CXCursor_DoStmt || tree->kind == CXCursor_SwitchStmt)
        walk_branch(s, tree);
    else
        walk_children(s, tree);
    s->loop_depth -= is_loop;
}

/* The key must differ wherever a header means something else in another unit. */
static void close_chunk(struct scanner *s, const struct tree *tree, size_t first_node)
{
    struct program *p = s->program;
    struct place place = place_of(s, tree);
    uint64_t key = hash_string(s->shape, place.file ? place.file : "");
    key = hash_mix(hash_mix(key, place.line), place.column);
    key = hash_string(key, take_string(s, clang_getCursorSpelling(tree->cursor)));
    const struct chunk *last = p->chunks.len ? &LAST(p->chunks) : &(struct chunk){0};
    for (size_t i = last->sites; i < p->sites.len; i++)
        key = hash_mix(key, p->records.at[p->sites.at[i].record].key);
    for (size_t i = last->calls; i < p->calls.len; i++)
        key = hash_mix(key, p->calls.at[i].callee);
    for (size_t i = last->init_lists; i < p->init_lists.len; i++)
        key = hash_mix(key, type_at(s, p->init_lists.at[i].type)->key + s->is_c89);
    for (size_t i = first_node; i < p->nodes.len; i++)
        if (!p->nodes.at[i].key)
            key = hash_mix(key, type_at(s, p->nodes.at[i].type)->key);
    struct chunk chunk = {key,
                          (uint32_t)p->sites.len,
                          (uint32_t)p->variables.len,
                          (uint32_t)p->ops.len,
                          (uint32_t)p->functions.len,
                          (uint32_t)p->calls.len,
                          (uint32_t)p->init_lists.len,
                          (uint32_t)p->transfers.len,
                          (uint32_t)p->neighbours.len};
    PUSH(s->arena, p->chunks, chunk);
}

void walk_top_level(struct scanner *s, CXCursor cursor)
{
    /* A prototype says nothing that a call or the definition does not. */
    if (cursor.kind == CXCursor_FunctionDecl && !clang_isCursorDefinition(cursor))
        return;
    s->function = (struct function){.name = "", .result = NONE, .variadic = NONE};
    s->memo = (struct map){0};
    s->shape = cursor.kind;
    s->sized_type = NONE;
    s->body = NULL;
    size_t first_node = s->program->nodes.len;
    struct tree tree = tree_build(s, cursor);
    walk(s, &tree);
    close_chunk(s, &tree, first_node);
    arena_reset(&s->trees);
}
