/* A copy of libclang's cursors that can be walked in any order, and questions about its shape. */
#include "scan/scanner.h"

struct builder {
    struct scanner *s;
    struct tree *parent;
};

static enum CXChildVisitResult add_child(CXCursor cursor, CXCursor parent, CXClientData data)
{
    (void)parent;
    const struct builder *builder = data;
    if (clang_isAttribute(cursor.kind))
        return CXChildVisit_Continue;
    struct tree child = tree_build(builder->s, cursor);
    PUSH(&builder->s->trees, builder->parent->children, child);
    return CXChildVisit_Continue;
}

bool is_offsetof(const struct tree *tree)
{
    if (tree->kind != CXCursor_UnexposedExpr || tree->children.len < 2 ||
        tree->children.at[0].kind == CXCursor_MemberRef ||
        clang_getCursorType(tree->cursor).kind == CXType_Void)
        return false;
    EACH (const struct tree, child, tree->children)
        if (child->kind == CXCursor_MemberRef)
            return true;
    return false;
}

static bool has_constant_operands(const struct tree *tree)
{
    EACH (const struct tree, child, tree->children)
        if (clang_isExpression(child->kind) && !child->is_constant)
            return false;
    return operand_of(tree) != NULL;
}

static bool is_constant(const struct scanner *s, const struct tree *tree)
{
    if (kind_of(s, tree) != TYPE_INTEGER && kind_of(s, tree) != TYPE_BYTE)
        return false;
    switch (tree->kind) {
    case CXCursor_IntegerLiteral:
    case CXCursor_CharacterLiteral:
    case CXCursor_UnaryExpr:
        return true;
    case CXCursor_DeclRefExpr:
        return clang_getCursorReferenced(tree->cursor).kind == CXCursor_EnumConstantDecl;
    case CXCursor_UnexposedExpr:
        return is_offsetof(tree) || has_constant_operands(tree);
    case CXCursor_ParenExpr:
    case CXCursor_CStyleCastExpr:
    case CXCursor_UnaryOperator:
    case CXCursor_BinaryOperator:
    case CXCursor_ConditionalOperator:
        return has_constant_operands(tree);
    default:
        return false;
    }
}

struct tree tree_build(struct scanner *s, CXCursor cursor)
{
    struct tree tree = {.cursor = cursor, .kind = cursor.kind, .type = NONE};
    clang_visitChildren(cursor, add_child, &(struct builder){s, &tree});
    if (clang_isExpression(tree.kind) || tree.kind == CXCursor_TypeRef)
        tree.type = type_of(s, clang_getCursorType(cursor));
    if (clang_isExpression(tree.kind))
        tree.is_constant = is_constant(s, &tree);
    tree.has_layout = tree.kind == CXCursor_UnaryExpr || is_offsetof(&tree);
    EACH (const struct tree, child, tree.children)
        tree.has_layout |= child->has_layout;
    return tree;
}

const struct tree *operand_of(const struct tree *tree)
{
    for (size_t i = tree->children.len; i-- > 0;)
        if (clang_isExpression(tree->children.at[i].kind))
            return &tree->children.at[i];
    return NULL;
}

const struct tree *bare(const struct tree *tree)
{
    while ((tree->kind == CXCursor_ParenExpr || tree->kind == CXCursor_UnexposedExpr) &&
           tree->children.len == 1 && operand_of(tree))
        tree = tree->children.at;
    return tree;
}

const struct tree *uncast(const struct tree *tree)
{
    for (tree = bare(tree); tree->kind == CXCursor_CStyleCastExpr && operand_of(tree);)
        tree = bare(operand_of(tree));
    return tree;
}

bool constant_value(const struct tree *tree, int64_t *value)
{
    CXEvalResult result = tree->is_constant ? clang_Cursor_Evaluate(tree->cursor) : NULL;
    if (!result)
        return false;
    bool known = clang_EvalResult_getKind(result) == CXEval_Int;
    if (known)
        *value = clang_EvalResult_getAsLongLong(result);
    clang_EvalResult_dispose(result);
    return known;
}

bool is_constant_equal(const struct tree *tree, int64_t wanted)
{
    int64_t value;
    tree = uncast(tree);
    return !tree->has_layout && constant_value(tree, &value) && value == wanted;
}

bool is_unary(const struct tree *tree, enum CXUnaryOperatorKind kind)
{
    return tree->kind == CXCursor_UnaryOperator &&
           clang_getCursorUnaryOperatorKind(tree->cursor) == kind;
}

bool is_binary(const struct tree *tree, enum CXBinaryOperatorKind kind)
{
    return tree->kind == CXCursor_BinaryOperator &&
           clang_getCursorBinaryOperatorKind(tree->cursor) == kind;
}

const char *called_name(struct scanner *s, const struct tree *call)
{
    const struct tree *callee = call->kind == CXCursor_CallExpr ? uncast(call->children.at) : NULL;
    return callee && callee->kind == CXCursor_DeclRefExpr
               ? take_string(s, clang_getCursorSpelling(callee->cursor))
               : "";
}
