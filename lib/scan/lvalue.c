/* Expressions that name storage. Field-access sites are found here. */
#include "scan/scanner.h"

static const struct tree *unwrap(const struct tree *tree)
{
    while (tree->kind == CXCursor_ParenExpr ||
           (tree->kind == CXCursor_UnaryOperator &&
            clang_getCursorUnaryOperatorKind(tree->cursor) == CXUnaryOperator_Extension))
        tree = tree->children.at;
    return tree;
}

static bool is_dereference(const struct tree *tree)
{
    return is_unary(tree, CXUnaryOperator_Deref);
}

static void add_site(struct scanner *s, const struct tree *tree, struct member member,
                     enum access access)
{
    CXSourceLocation location = clang_getCursorLocation(tree->cursor);
    struct site site = {.place = place_at(s, location),
                        .name = spelling_at(s, location),
                        .function = s->function.name,
                        .record = member.record,
                        .field = member.field,
                        .access = s->unevaluated ? ACCESS_NONE : access,
                        .loop_depth = s->loop_depth};
    s->shape =
        hash_string(s->shape, s->program->records.at[member.record].fields[member.field].name);
    PUSH(s->arena, s->program->sites, site);
}

/* libclang leaves out the steps through anonymous members. Returns whether they lead to `inner`. */
static bool add_anonymous_sites(struct scanner *s, const struct tree *tree, uint32_t outer,
                                uint32_t inner, enum access access)
{
    for (uint32_t i = 0;
         outer != NONE && outer != inner && i < s->program->records.at[outer].field_count; i++) {
        const struct field *field = &s->program->records.at[outer].fields[i];
        if (field->is_anonymous &&
            add_anonymous_sites(s, tree, program_record_of(s->program, field->type), inner,
                                access)) {
            add_site(s, tree, (struct member){outer, i}, access);
            return true;
        }
    }
    return outer == inner;
}

static struct member visit_member(struct scanner *s, const struct tree *tree, enum access access)
{
    struct member member = member_of(s, clang_getCursorReferenced(tree->cursor));
    const struct tree *base = operand_of(tree);
    if (base && kind_of(s, base) == TYPE_POINTER) {
        note_state(s);
        value_of(s, base);
    } else if (base) {
        cell_of(s, base, access);
    }
    if (member.field == NONE)
        return member;
    if (base) {
        uint32_t type =
            kind_of(s, base) == TYPE_POINTER ? type_at(s, base->type)->target : base->type;
        add_anonymous_sites(s, tree, program_record_of(s->program, type), member.record, access);
    }
    add_site(s, tree, member, access);
    return member;
}

/* C allows `i[a]` as well as `a[i]`. */
static const struct tree *subscript_base(const struct scanner *s, const struct tree *tree)
{
    return &tree->children.at[kind_of(s, &tree->children.at[1]) == TYPE_POINTER];
}

static const struct tree *subscript_index(const struct scanner *s, const struct tree *tree)
{
    return &tree->children.at[kind_of(s, &tree->children.at[1]) != TYPE_POINTER];
}

static uint32_t pointed_cell(struct scanner *s, const struct tree *tree, enum access access)
{
    const struct tree *pointer = is_dereference(tree) ? tree->children.at : subscript_base(s, tree);
    bool is_byte = kind_of(s, tree) == TYPE_BYTE && !s->unevaluated;
    uint32_t through, cell;
    if (kind_of(s, bare(pointer)) == TYPE_ARRAY) {
        if (!is_dereference(tree))
            use_as_number(s, subscript_index(s, tree));
        through = cell = cell_of(s, bare(pointer), access);
    } else {
        note_state(s);
        through = address_of(s, tree, access);
        cell = cell_node(s, tree, through);
    }
    if (is_byte)
        emit_once(s, tree, OP_BYTE, through, access);
    return cell;
}

static uint32_t literal_cell(struct scanner *s, const struct tree *tree)
{
    uint32_t node = new_node(s, tree->type, NODE_LOCAL, "");
    EACH (const struct tree, child, tree->children)
        if (child == operand_of(tree))
            initialise(s, node, tree->type, child);
        else
            walk_unevaluated(s, child);
    return node;
}

static bool is_variable(CXCursor declaration)
{
    return declaration.kind == CXCursor_VarDecl || declaration.kind == CXCursor_ParmDecl;
}

uint32_t cell_of(struct scanner *s, const struct tree *tree, enum access access)
{
    tree = unwrap(tree);
    if (tree->kind == CXCursor_DeclRefExpr) {
        CXCursor declaration = clang_getCursorReferenced(tree->cursor);
        uint32_t node = is_variable(declaration) ? variable_node(s, declaration) : NONE;
        if (node != NONE && s->program->nodes.at[node].kind == NODE_GLOBAL)
            note_state(s);
        s->shape = hash_string(s->shape, node == NONE ? "" : s->program->nodes.at[node].name);
        return node;
    }
    if (tree->kind == CXCursor_MemberRefExpr) {
        struct member member = visit_member(s, tree, access);
        return member.field == NONE ? NONE : field_node(s, member);
    }
    if (is_dereference(tree) || tree->kind == CXCursor_ArraySubscriptExpr)
        return pointed_cell(s, tree, access);
    if (tree->kind == CXCursor_CompoundLiteralExpr)
        return literal_cell(s, tree);
    return tree->kind == CXCursor_StringLiteral ? NONE : value_of(s, tree);
}

/* Each step of `&((T *)0)->a.b` adds its field's offset. */
static void add_offsets(struct scanner *s, const struct tree *tree, uint32_t node)
{
    for (; tree && (tree = uncast(tree))->children.len; tree = tree->children.at) {
        if (tree->kind != CXCursor_MemberRefExpr)
            continue;
        struct member member = member_of(s, clang_getCursorReferenced(tree->cursor));
        uint32_t type = record_type(s, member.record);
        struct op *op = emit(s, tree, OP_OFFSETOF, node, NONE);
        op->type = type;
        op->field = member.field;
    }
}

static uint32_t member_address(struct scanner *s, const struct tree *tree, uint32_t pointer,
                               enum access access)
{
    if (is_null_based(tree)) {
        walk_unevaluated(s, tree->children.at);
        add_offsets(s, tree, pointer);
        return pointer;
    }
    struct member member = visit_member(s, tree, access);
    if (member.field != NONE && !s->unevaluated) {
        uint32_t type = record_type(s, member.record);
        struct op *op = emit(s, tree, OP_FIELD, pointer, field_node(s, member));
        op->type = type;
        op->field = member.field;
    }
    return pointer;
}

static uint32_t function_address(struct scanner *s, const struct tree *tree, uint32_t pointer)
{
    CXCursor function = clang_getCursorReferenced(tree->cursor);
    uint64_t key = linkage_key(s, function);
    /* The node's name tells which library function it is, where no unit defines it. */
    s->program->nodes.at[pointer].name = take_string(s, clang_getCursorSpelling(function));
    s->shape = hash_mix(s->shape, hash_string(0, s->program->nodes.at[pointer].name));
    want_definition(s, function);
    emit(s, tree, OP_FUNCTION, pointer, NONE)->value = key;
    return pointer;
}

/* The string literals of a declaration share a node. */
static uint32_t string_address(struct scanner *s, const struct tree *tree, uint32_t type)
{
    uint32_t *node = map_slot(&s->trees, &s->memo, hash_mix(OP_DATA, type));
    if (*node == NONE) {
        *node = temporary(s, type);
        emit(s, tree, OP_DATA, *node, NONE);
    }
    return *node;
}

uint32_t address_of(struct scanner *s, const struct tree *tree, enum access access)
{
    tree = unwrap(tree);
    if (is_dereference(tree))
        return value_of(s, tree->children.at);
    if (tree->kind == CXCursor_ArraySubscriptExpr)
        return step_pointer(s, tree, subscript_base(s, tree), subscript_index(s, tree), false);

    uint32_t type = pointer_to(s, program_element(s->program, tree->type));
    if (tree->kind == CXCursor_StringLiteral)
        return string_address(s, tree, type);
    uint32_t pointer = temporary(s, type);
    if (tree->kind == CXCursor_MemberRefExpr)
        return member_address(s, tree, pointer, access);
    if (tree->kind == CXCursor_DeclRefExpr && kind_of(s, tree) == TYPE_FUNCTION)
        return function_address(s, tree, pointer);
    uint32_t cell = cell_of(s, tree, access);
    if (cell != NONE && !s->unevaluated)
        emit(s, tree, OP_ADDRESS, pointer, cell)->type = tree->type;
    return pointer;
}
