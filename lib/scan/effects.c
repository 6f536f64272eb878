/* What a function does besides computing its result, and which of its code handles a failure. */
#include "scan/scanner.h"

void note_state(struct scanner *s)
{
    s->function.touches_state |= !s->on_failure && !s->unevaluated;
}

/* A plain store through a local pointer is taken to set up an object that is still new. */
void note_store(struct scanner *s, const struct tree *target, bool is_update)
{
    s->effects++;
    s->stores++;
    bool is_indirect = false;
    for (target = uncast(target); target->children.len && target->kind != CXCursor_CallExpr;) {
        target = uncast(target->children.at);
        is_indirect |= target->type != NONE && kind_of(s, target) == TYPE_POINTER;
    }
    CXCursor root = clang_getCursorReferenced(target->cursor);
    bool is_own = root.kind == CXCursor_ParmDecl
                      ? !is_indirect
                      : root.kind == CXCursor_VarDecl && !(is_indirect && is_update) &&
                            clang_Cursor_hasVarDeclGlobalStorage(root) != 1;
    s->function.changes_state |= !is_own && !s->on_failure && !s->unevaluated;
}

static const struct tree *without_expectation(const struct tree *tree)
{
    tree = uncast(tree);
    if (tree->kind != CXCursor_CallExpr || tree->children.len != 3)
        return tree;
    CXString name = clang_getCursorSpelling(tree->cursor);
    bool is_expectation = equal(clang_getCString(name), "__builtin_expect");
    clang_disposeString(name);
    return is_expectation ? uncast(&tree->children.at[1]) : tree;
}

const struct tree *tested_pointer(const struct scanner *s, const struct tree *condition,
                                  bool *is_null)
{
    condition = without_expectation(condition);
    const struct tree *sides = condition->children.at, *pointer = NULL;
    *is_null = false;
    if (is_unary(condition, CXUnaryOperator_LNot)) {
        pointer = tested_pointer(s, sides, is_null);
        *is_null = !*is_null;
    } else if (is_binary(condition, CXBinaryOperator_EQ) ||
               is_binary(condition, CXBinaryOperator_NE)) {
        for (int i = 0; i < 2 && !pointer; i++)
            pointer =
                is_constant_equal(&sides[!i], 0) ? tested_pointer(s, &sides[i], is_null) : NULL;
        *is_null ^= is_binary(condition, CXBinaryOperator_EQ);
    } else if (is_binary(condition, CXBinaryOperator_LAnd)) {
        for (int i = 0; i < 2 && !(pointer && *is_null); i++)
            pointer = tested_pointer(s, &sides[i], is_null);
        pointer = *is_null ? pointer : NULL;
    } else if (is_binary(condition, CXBinaryOperator_Assign)) {
        pointer = kind_of(s, condition) == TYPE_POINTER ? uncast(sides) : NULL;
    } else if (condition->type != NONE && kind_of(s, condition) == TYPE_POINTER) {
        pointer = condition;
    }
    return pointer;
}

/* A null argument is the caller's choice, and no failure. */
static bool tests_result(const struct scanner *s, const struct tree *statement, bool *is_null)
{
    const struct tree *pointer = tested_pointer(s, statement->children.at, is_null);
    return pointer && clang_getCursorReferenced(pointer->cursor).kind != CXCursor_ParmDecl;
}

static const struct tree *last_statement(const struct tree *tree)
{
    while (tree->kind == CXCursor_CompoundStmt && tree->children.len)
        tree = &LAST(tree->children);
    return tree;
}

static bool gives_up(struct scanner *s, const struct tree *branch)
{
    const struct tree *last = last_statement(branch);
    if (last->kind != CXCursor_CallExpr)
        return false;
    CXType type = clang_getCursorType(uncast(last->children.at)->cursor);
    return one_of(called_name(s, last), "abort exit _exit _Exit longjmp") ||
           strstr(take_string(s, clang_getTypeSpelling(type)), "noreturn");
}

bool is_failure_branch(struct scanner *s, const struct tree *statement, const struct tree *branch)
{
    bool is_null;
    if (statement->kind != CXCursor_IfStmt && statement->kind != CXCursor_WhileStmt)
        return false;
    return gives_up(s, branch) || (tests_result(s, statement, &is_null) &&
                                   is_null == (branch == &statement->children.at[1]));
}

bool returns_on_success(const struct scanner *s, const struct tree *statement)
{
    bool is_null;
    return statement->kind == CXCursor_IfStmt &&
           last_statement(&statement->children.at[1])->kind == CXCursor_ReturnStmt &&
           tests_result(s, statement, &is_null) && !is_null;
}
