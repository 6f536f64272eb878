/* sizeof and offsetof. */
#include "scan/scanner.h"

#include <ctype.h>

static bool is_followed_by_star(struct scanner *s, const struct tree *name)
{
    const char *text = text_at(s, clang_getCursorLocation(name->cursor));
    while (isalnum((unsigned char)*text) || *text == '_' || *text == ' ')
        text++;
    return *text == '*';
}

/* libclang shows `sizeof(T *)` as it shows `sizeof(T)`, and _Alignof as it shows sizeof. */
static uint32_t measured_type(struct scanner *s, const struct tree *tree)
{
    const struct tree *operand = tree->children.at;
    int64_t value;
    if (!tree->children.len || operand->type == NONE ||
        !starts_with(text_at(s, clang_getCursorLocation(tree->cursor)), "sizeof"))
        return NONE;
    uint64_t size = type_at(s, operand->type)->size;
    if (!size || !constant_value(tree, &value))
        return operand->type;
    if (operand->kind == CXCursor_TypeRef && is_followed_by_star(s, operand))
        return NONE;
    return (uint64_t)value == size || (tree->children.len > 1 && (uint64_t)value % size == 0)
               ? operand->type
               : NONE;
}

uint32_t sizeof_value(struct scanner *s, const struct tree *tree)
{
    EACH (const struct tree, child, tree->children)
        walk_unevaluated(s, child);
    uint32_t type = measured_type(s, tree), node = temporary(s, tree->type);
    emit(s, tree, OP_SIZEOF, node, NONE)->type = type;
    return node;
}

static void add_member_site(struct scanner *s, const struct tree *name, struct member member)
{
    CXSourceLocation location = clang_getCursorLocation(name->cursor);
    struct site site = {.place = place_at(s, location),
                        .name = spelling_at(s, location),
                        .function = s->function.name,
                        .record = member.record,
                        .field = member.field,
                        .access = ACCESS_NONE};
    PUSH(s->arena, s->program->sites, site);
}

uint32_t offsetof_value(struct scanner *s, const struct tree *tree)
{
    uint32_t node = temporary(s, tree->type);
    bool in_path = false;
    EACH (const struct tree, child, tree->children) {
        if (child->kind == CXCursor_MemberRef) {
            struct member member = member_of(s, clang_getCursorReferenced(child->cursor));
            uint32_t type = record_type(s, member.record);
            struct op *op = emit(s, tree, OP_OFFSETOF, node, NONE);
            op->type = type;
            op->field = member.field;
            add_member_site(s, child, member);
            in_path = true;
        } else if (in_path) {
            use_as_number(s, child);
        } else {
            walk_unevaluated(s, child);
        }
    }
    return node;
}

uint32_t sized_struct(struct scanner *s, const struct tree *tree)
{
    if (!tree->has_layout || tree->kind == CXCursor_CallExpr)
        return NONE;
    if (tree->kind == CXCursor_UnaryExpr) {
        uint32_t type = measured_type(s, tree);
        bool is_struct = type != NONE && program_record_of(s->program, type) != NONE;
        return is_struct ? program_element(s->program, type) : NONE;
    }
    EACH (const struct tree, child, tree->children) {
        uint32_t type = sized_struct(s, child);
        if (type != NONE)
            return type;
    }
    return NONE;
}

/* `sizeof array / sizeof array[0]` is the same for any size of the elements. */
static bool is_element_count(struct scanner *s, const struct tree *tree)
{
    return tree->kind == CXCursor_BinaryOperator &&
           clang_getCursorBinaryOperatorKind(tree->cursor) == CXBinaryOperator_Div &&
           sized_struct(s, &tree->children.at[0]) == sized_struct(s, &tree->children.at[1]);
}

void note_size_assertions(struct scanner *s, const struct tree *tree, bool is_equality)
{
    if (!tree->has_layout || !tree->is_constant || is_element_count(s, tree))
        return;
    if (tree->kind != CXCursor_UnaryExpr) {
        EACH (const struct tree, child, tree->children)
            note_size_assertions(s, child, is_equality);
        return;
    }
    uint32_t type = sized_struct(s, tree);
    if (type != NONE) {
        struct op *op = emit(s, tree, OP_ASSERT, NONE, NONE);
        op->type = type;
        op->value = is_equality;
    }
}

bool is_null_based(const struct tree *tree)
{
    for (tree = uncast(tree);
         tree->kind == CXCursor_MemberRefExpr || tree->kind == CXCursor_ArraySubscriptExpr;) {
        if (!tree->children.len)
            return false;
        if (tree->kind == CXCursor_MemberRefExpr && is_constant_equal(tree->children.at, 0))
            return true;
        tree = uncast(tree->children.at);
    }
    return false;
}
