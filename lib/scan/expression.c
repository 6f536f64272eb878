/* Values of expressions: constants, conversions, choices. */
#include "scan/scanner.h"

/* One op serves all the literals that a declaration gives a node: the largest. */
static void assign_literal(struct scanner *s, uint32_t node, const struct tree *tree)
{
    int64_t value = 0;
    constant_value(tree, &value);
    s->shape = hash_mix(s->shape, (uint64_t)value);
    if (!value || node == NONE || !is_tracked(s, s->program->nodes.at[node].type))
        return;
    uint32_t *op = map_slot(&s->trees, &s->memo, hash_mix(OP_LITERAL, node));
    if (*op == NONE) {
        *op = (uint32_t)s->program->ops.len;
        emit(s, tree, OP_LITERAL, node, NONE)->value = (uint64_t)value;
    } else if (value > (int64_t)s->program->ops.at[*op].value) {
        s->program->ops.at[*op].value = (uint64_t)value;
    }
}

static bool is_literal(const struct tree *tree)
{
    return tree->is_constant && !tree->has_layout;
}

void assign_to(struct scanner *s, uint32_t node, const struct tree *value)
{
    if (is_literal(value))
        assign_literal(s, node, value);
    else
        emit_flow(s, value, node, value_of(s, value));
}

void use_as_number(struct scanner *s, const struct tree *tree)
{
    if (is_literal(tree)) {
        assign_literal(s, NONE, tree);
        return;
    }
    uint32_t node = value_of(s, tree);
    if (kind_of(s, tree) == TYPE_INTEGER)
        emit_once(s, tree, OP_NUMBER, node, 0);
}

void use_as_condition(struct scanner *s, const struct tree *tree)
{
    size_t calls = s->program->calls.len;
    use_as_number(s, tree);
    if (bare(tree)->kind == CXCursor_CallExpr && s->program->calls.len > calls)
        LAST(s->program->calls).is_tested = true;
}

void walk_unevaluated(struct scanner *s, const struct tree *tree)
{
    s->unevaluated++;
    if (clang_isExpression(tree->kind) && tree->is_constant)
        use_as_number(s, tree); /* the length of an array */
    else if (bare(tree)->kind == CXCursor_MemberRefExpr && kind_of(s, tree) == TYPE_ARRAY)
        cell_of(s, bare(tree), ACCESS_NONE); /* in sizeof, it does not stand for its address */
    else
        walk(s, tree);
    s->unevaluated--;
}

/* In `(char *)(header + 1)` the result is not another header, but what follows this one. */
static bool is_past_struct(struct scanner *s, const struct tree *tree)
{
    tree = bare(tree);
    if (kind_of(s, tree) != TYPE_POINTER)
        return false;
    uint32_t target = type_at(s, tree->type)->target;
    if (type_at(s, target)->kind != TYPE_RECORD || target == s->sized_type)
        return false;
    if (tree->kind == CXCursor_UnaryOperator &&
        clang_getCursorUnaryOperatorKind(tree->cursor) == CXUnaryOperator_AddrOf)
        tree = bare(tree->children.at);
    else if (tree->kind != CXCursor_BinaryOperator ||
             clang_getCursorBinaryOperatorKind(tree->cursor) != CXBinaryOperator_Add)
        return false;
    bool adds = tree->kind == CXCursor_BinaryOperator || tree->kind == CXCursor_ArraySubscriptExpr;
    return adds && kind_of(s, bare(tree->children.at)) == TYPE_POINTER &&
           is_constant_equal(&tree->children.at[1], 1);
}

static uint32_t conversion_value(struct scanner *s, const struct tree *tree)
{
    const struct tree *operand = operand_of(tree);
    EACH (const struct tree, child, tree->children)
        if (child != operand)
            walk_unevaluated(s, child);
    if (!operand)
        return NONE;
    if (!is_tracked(s, tree->type)) {
        if (kind_of(s, tree) == TYPE_VOID)
            walk(s, operand);
        else
            use_as_number(s, operand);
        return NONE;
    }
    if (is_literal(operand) && kind_of(s, tree) == TYPE_POINTER) {
        uint32_t address = is_constant_equal(operand, 0) ? NONE : temporary(s, tree->type);
        assign_literal(s, address, operand);
        return address;
    }

    uint32_t from = value_of(s, operand);
    uint32_t from_type = from == NONE ? NONE : s->program->nodes.at[from].type;
    if (from == NONE || from_type == tree->type ||
        (kind_of(s, tree) == TYPE_INTEGER && type_at(s, from_type)->kind == TYPE_INTEGER))
        return from;
    uint32_t to = temporary(s, tree->type);
    if (is_past_struct(s, operand) && !s->unevaluated) {
        uint32_t past = temporary(s, pointer_to(s, basic_type(s, TYPE_VOID, 0)));
        emit(s, tree, OP_PAST, past, from)->type = type_at(s, from_type)->target;
        from = past;
    }
    emit_flow(s, tree, to, from);
    return to;
}

static uint32_t either_value(struct scanner *s, const struct tree *tree, const struct tree *first,
                             const struct tree *second)
{
    uint32_t node = is_tracked(s, tree->type) ? temporary(s, tree->type) : NONE;
    assign_to(s, node, first);
    assign_to(s, node, second);
    return node;
}

/* `size ? size : 1` is how a wrapper spares malloc a size of 0, and sets no limit. */
static bool is_at_least_one(const struct tree *parts)
{
    const struct tree *tested = bare(&parts[0]), *given = bare(&parts[1]);
    return tested->kind == CXCursor_DeclRefExpr && given->kind == CXCursor_DeclRefExpr &&
           clang_equalCursors(clang_getCursorReferenced(tested->cursor),
                              clang_getCursorReferenced(given->cursor)) &&
           is_constant_equal(&parts[2], 1);
}

/* libclang does not say which arm of a _Generic was chosen; those of another type were not. */
static uint32_t generic_value(struct scanner *s, const struct tree *tree)
{
    uint32_t node = is_tracked(s, tree->type) ? temporary(s, tree->type) : NONE;
    EACH (const struct tree, child, tree->children)
        if (child != tree->children.at && clang_isExpression(child->kind) &&
            child->type == tree->type)
            assign_to(s, node, child);
        else
            walk_unevaluated(s, child);
    return node;
}

static size_t count_operands(const struct tree *tree)
{
    size_t count = 0;
    EACH (const struct tree, child, tree->children)
        count += clang_isExpression(child->kind) != 0;
    return count;
}

/* Implicit conversions, offsetof, va_arg, `a ?: b`, __builtin_choose_expr and atomic operations
 * all have one kind, and differ only in their children. */
static uint32_t unexposed_value(struct scanner *s, const struct tree *tree)
{
    const struct tree *children = tree->children.at;
    size_t count = count_operands(tree);
    int64_t choice;
    if (is_offsetof(tree))
        return offsetof_value(s, tree);
    if (count <= 1 || count != tree->children.len)
        return conversion_value(s, tree);
    if (count == 4 && clang_equalRanges(clang_getCursorExtent(children[0].cursor),
                                        clang_getCursorExtent(children[2].cursor)))
        return either_value(s, tree, &children[2], &children[3]);
    if (count == 3 && constant_value(&children[0], &choice)) {
        walk_unevaluated(s, &children[choice ? 2 : 1]);
        return value_of(s, &children[choice ? 1 : 2]);
    }
    return atomic_value(s, tree);
}

static uint32_t block_value(struct scanner *s, const struct tree *block)
{
    uint32_t node = NONE;
    EACH (const struct tree, child, block->children)
        if (child == &LAST(block->children) && clang_isExpression(child->kind))
            node = value_of(s, child);
        else
            walk(s, child);
    return node;
}

static uint32_t load(struct scanner *s, const struct tree *tree)
{
    if (kind_of(s, tree) == TYPE_ARRAY || kind_of(s, tree) == TYPE_FUNCTION)
        return address_of(s, tree, ACCESS_ADDRESS);
    uint32_t cell = cell_of(s, tree, ACCESS_READ);
    return is_tracked(s, tree->type) ? cell : NONE;
}

static uint32_t compute(struct scanner *s, const struct tree *tree)
{
    const struct tree *children = tree->children.at;
    switch (tree->kind) {
    case CXCursor_ParenExpr:
        return value_of(s, children);
    case CXCursor_CStyleCastExpr:
        return conversion_value(s, tree);
    case CXCursor_UnexposedExpr:
        return unexposed_value(s, tree);
    case CXCursor_UnaryOperator:
        if (clang_getCursorUnaryOperatorKind(tree->cursor) == CXUnaryOperator_Deref)
            return load(s, tree);
        return unary_value(s, tree);
    case CXCursor_DeclRefExpr:
    case CXCursor_MemberRefExpr:
    case CXCursor_ArraySubscriptExpr:
    case CXCursor_CompoundLiteralExpr:
    case CXCursor_StringLiteral:
        return load(s, tree);
    case CXCursor_BinaryOperator:
    case CXCursor_CompoundAssignOperator:
        return binary_value(s, tree);
    case CXCursor_ConditionalOperator:
        if (!is_at_least_one(children))
            use_as_condition(s, &children[0]);
        return either_value(s, tree, &children[1], &children[2]);
    case CXCursor_GenericSelectionExpr:
        return generic_value(s, tree);
    case CXCursor_UnaryExpr:
        return sizeof_value(s, tree);
    case CXCursor_CallExpr:
        return call_value(s, tree);
    case CXCursor_StmtExpr:
        note_opaque_transfer(s, tree, tree->type);
        return block_value(s, children);
    case CXCursor_InitListExpr:
        initialise(s, NONE, tree->type, tree);
        return NONE;
    default:
        EACH (const struct tree, child, tree->children)
            walk(s, child);
        return NONE;
    }
}

uint32_t value_of(struct scanner *s, const struct tree *tree)
{
    if (is_literal(tree)) {
        uint32_t node = is_tracked(s, tree->type) ? temporary(s, tree->type) : NONE;
        assign_literal(s, node, tree);
        return node;
    }
    if (bare(tree) == tree)
        s->shape = hash_mix(s->shape, tree->kind);
    uint32_t node = compute(s, tree);
    int64_t value;
    bool is_new = tree->kind == CXCursor_BinaryOperator || tree->kind == CXCursor_UnaryExpr ||
                  tree->kind == CXCursor_UnaryOperator || is_offsetof(tree);
    if (node != NONE && is_new && constant_value(tree, &value))
        emit(s, tree, OP_CONSTANT, node, NONE)->value = (uint64_t)value;
    return node;
}
