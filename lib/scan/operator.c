/* Unary and binary operators. */
#include "scan/scanner.h"

static uint32_t apply(struct scanner *s, const struct tree *at, enum op_kind kind, uint32_t type,
                      uint32_t from, uint32_t amount)
{
    if ((from == NONE && amount == NONE) || !is_tracked(s, type))
        return NONE;
    uint32_t to = temporary(s, type);
    emit(s, at, kind, to, from)->amount = amount;
    return to;
}

static uint32_t literal(struct scanner *s, const struct tree *at, uint64_t value)
{
    uint32_t node = temporary(s, basic_type(s, TYPE_INTEGER, sizeof value));
    emit(s, at, OP_LITERAL, node, NONE)->value = value;
    return node;
}

/* `(struct header *)p - 1` finds what precedes p's object; it does not see that as a header. */
static uint32_t step_before_cast(struct scanner *s, const struct tree *at, const struct tree *cast,
                                 uint64_t count)
{
    uint32_t bytes = temporary(s, pointer_to(s, basic_type(s, TYPE_BYTE, 1)));
    assign_to(s, bytes, operand_of(cast));
    uint32_t before =
        apply(s, at, OP_SUBTRACT, s->program->nodes.at[bytes].type, bytes,
              literal(s, at, count * type_at(s, type_at(s, cast->type)->target)->size));
    uint32_t result = temporary(s, cast->type);
    emit_flow(s, at, result, before);
    return result;
}

uint32_t step_pointer(struct scanner *s, const struct tree *at, const struct tree *pointer,
                      const struct tree *count, bool backwards)
{
    if (is_constant_equal(count, 0))
        return value_of(s, pointer);
    int64_t steps;
    if (bare(pointer)->kind == CXCursor_CStyleCastExpr && kind_of(s, pointer) == TYPE_POINTER &&
        !count->has_layout && constant_value(count, &steps) && backwards == (steps > 0))
        return step_before_cast(s, at, bare(pointer), (uint64_t)llabs(steps));
    uint32_t from = value_of(s, pointer);
    uint32_t amount = value_of(s, count);
    return apply(s, at, backwards ? OP_SUBTRACT : OP_ADD, pointer->type, from, amount);
}

static uint32_t increment(struct scanner *s, const struct tree *tree, enum op_kind kind)
{
    note_store(s, tree->children.at, true);
    uint32_t cell = cell_of(s, tree->children.at, ACCESS_READ_WRITE);
    if (cell == NONE || !is_tracked(s, tree->type))
        return NONE;
    if (map_add(&s->trees, &s->memo, hash_mix(kind, cell))) {
        uint32_t one = literal(s, tree, 1);
        emit(s, tree, kind, cell, cell)->amount = one;
    }
    return cell;
}

uint32_t unary_value(struct scanner *s, const struct tree *tree)
{
    const struct tree *operand = tree->children.at;
    switch (clang_getCursorUnaryOperatorKind(tree->cursor)) {
    case CXUnaryOperator_AddrOf:
        return address_of(s, operand, ACCESS_ADDRESS);
    case CXUnaryOperator_PostInc:
    case CXUnaryOperator_PreInc:
        return increment(s, tree, OP_ADD);
    case CXUnaryOperator_PostDec:
    case CXUnaryOperator_PreDec:
        return increment(s, tree, OP_SUBTRACT);
    case CXUnaryOperator_LNot:
        note_size_assertions(s, operand, true);
        use_as_condition(s, operand);
        return NONE;
    case CXUnaryOperator_Minus:
        return apply(s, tree, OP_SUBTRACT, tree->type, NONE, value_of(s, operand));
    case CXUnaryOperator_Not:
        return apply(s, tree, OP_MASK, tree->type, value_of(s, operand), NONE);
    default:
        return value_of(s, operand);
    }
}

static enum op_kind arithmetic_kind(enum CXBinaryOperatorKind op)
{
    switch (op) {
    case CXBinaryOperator_Add:
    case CXBinaryOperator_AddAssign:
        return OP_ADD;
    case CXBinaryOperator_Sub:
    case CXBinaryOperator_SubAssign:
        return OP_SUBTRACT;
    case CXBinaryOperator_Mul:
    case CXBinaryOperator_MulAssign:
        return OP_SCALE;
    case CXBinaryOperator_Div:
    case CXBinaryOperator_DivAssign:
    case CXBinaryOperator_Rem:
    case CXBinaryOperator_RemAssign:
        return OP_DIVIDE;
    default:
        return OP_MASK;
    }
}

static uint32_t arithmetic_value(struct scanner *s, const struct tree *tree, enum op_kind kind)
{
    const struct tree *left = &tree->children.at[0], *right = &tree->children.at[1];
    bool left_points = kind_of(s, left) == TYPE_POINTER;
    bool right_points = kind_of(s, right) == TYPE_POINTER;
    if (left_points != right_points)
        return step_pointer(s, tree, left_points ? left : right, left_points ? right : left,
                            kind == OP_SUBTRACT);
    uint32_t from = value_of(s, left);
    uint32_t amount = value_of(s, right);
    return apply(s, tree, left_points ? OP_DISTANCE : kind, tree->type, from, amount);
}

static uint32_t assignment_value(struct scanner *s, const struct tree *tree,
                                 enum CXBinaryOperatorKind op)
{
    const struct tree *right = &tree->children.at[1];
    bool is_plain = op == CXBinaryOperator_Assign;
    note_store(s, tree->children.at, !is_plain);
    note_transfer(s, TRANSFER_ASSIGN, tree->children.at, right);
    uint32_t cell = cell_of(s, tree->children.at, is_plain ? ACCESS_WRITE : ACCESS_READ_WRITE);
    if (!is_tracked(s, tree->type))
        cell = NONE;
    if (is_plain) {
        assign_to(s, cell, right);
        return cell;
    }
    uint32_t amount = value_of(s, right);
    if (cell != NONE)
        emit(s, tree, arithmetic_kind(op), cell, cell)->amount = amount;
    return cell;
}

static bool is_negative_constant(const struct tree *tree)
{
    int64_t value;
    return constant_value(bare(tree), &value) && value < 0;
}

/* `key == &t->link` holds for t itself only while the link is first, as a cast of t would. */
static void note_identity(struct scanner *s, const struct tree *side, const struct tree *other)
{
    side = uncast(side);
    const struct tree *name =
        is_unary(side, CXUnaryOperator_AddrOf) ? bare(side->children.at) : side;
    if (name == side || name->kind != CXCursor_MemberRefExpr || is_constant_equal(other, 0) ||
        kind_of(s, uncast(other)) != TYPE_POINTER)
        return;
    struct member member = member_of(s, clang_getCursorReferenced(name->cursor));
    const struct type *target = type_at(s, type_at(s, uncast(other)->type)->target);
    if (member.field || (target->kind != TYPE_VOID && target->record != member.record))
        return;
    uint32_t whole = temporary(s, pointer_to(s, record_type(s, member.record)));
    emit_flow(s, side, temporary(s, side->type), whole);
}

/* An offset may be compared with another, or with a negative mark, wherever its field is. */
static void compare(struct scanner *s, const struct tree *tree, bool is_equality)
{
    if (tree->is_constant)
        note_size_assertions(s, tree, is_equality);
    for (int i = 0; i < 2; i++) {
        const struct tree *side = &tree->children.at[i], *other = &tree->children.at[!i];
        bool with_zero = is_constant_equal(other, 0);
        if (is_equality)
            note_identity(s, side, other);
        if (is_equality && with_zero)
            use_as_condition(s, side);
        else if (with_zero || is_negative_constant(other) || (is_equality && !other->is_constant))
            value_of(s, side);
        else
            use_as_number(s, side);
    }
}

uint32_t binary_value(struct scanner *s, const struct tree *tree)
{
    enum CXBinaryOperatorKind op = clang_getCursorBinaryOperatorKind(tree->cursor);
    s->shape = hash_mix(s->shape, op);
    if (op >= CXBinaryOperator_Assign && op <= CXBinaryOperator_OrAssign)
        return assignment_value(s, tree, op);
    if (op == CXBinaryOperator_Comma) {
        walk(s, &tree->children.at[0]);
        return value_of(s, &tree->children.at[1]);
    }
    if (op >= CXBinaryOperator_LT && op <= CXBinaryOperator_NE) {
        compare(s, tree, op >= CXBinaryOperator_EQ);
        return NONE;
    }
    if (op == CXBinaryOperator_LAnd || op == CXBinaryOperator_LOr) {
        use_as_condition(s, &tree->children.at[0]);
        use_as_condition(s, &tree->children.at[1]);
        return NONE;
    }
    return arithmetic_value(s, tree, arithmetic_kind(op));
}
