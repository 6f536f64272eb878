/* A hint is read earlier than the program reads it. That is safe for a local variable that has a
 * value, and for anything that the program is certain to read next, with nothing in between that
 * could change it or take a lock. */
#include "scan/hint.h"

#include "base/lexer.h"

#include <ctype.h>

static const char *member_text(struct scanner *s, const struct tree *tree)
{
    const struct tree *base = operand_of(tree) ? bare(operand_of(tree)) : NULL;
    if (!base)
        return NULL;
    bool is_arrow = kind_of(s, base) != TYPE_RECORD;
    if (is_unary(base, CXUnaryOperator_AddrOf) || is_unary(base, CXUnaryOperator_Deref)) {
        bool cancels = is_unary(base, CXUnaryOperator_AddrOf) == is_arrow;
        is_arrow ^= cancels;
        base = cancels ? bare(base->children.at) : base;
    }
    const char *text = simple_text(s, base);
    const char *name = take_string(s, clang_getCursorSpelling(tree->cursor));
    if (!text || !*name)
        return NULL;
    return arena_printf(&s->trees, strchr("*&", *text) ? "(%s)%s%s" : "%s%s%s", text,
                        is_arrow ? "->" : ".", name);
}

static const char *index_text(struct scanner *s, const struct tree *tree)
{
    tree = bare(tree);
    int64_t value;
    if (!tree->has_layout && tree->kind != CXCursor_DeclRefExpr && constant_value(tree, &value))
        return arena_printf(&s->trees, "%lld", (long long)value);
    if (tree->kind != CXCursor_BinaryOperator)
        return simple_text(s, tree);
    const char *sign = take_string(
        s, clang_getBinaryOperatorKindSpelling(clang_getCursorBinaryOperatorKind(tree->cursor)));
    const char *sides[2];
    for (int i = 0; i < 2; i++) {
        sides[i] = index_text(s, &tree->children.at[i]);
        if (!sides[i] || !one_of(sign, "+ - * % & >>"))
            return NULL;
        if (strchr(sides[i], ' '))
            sides[i] = arena_printf(&s->trees, "(%s)", sides[i]);
    }
    return arena_printf(&s->trees, "%s %s %s", sides[0], sign, sides[1]);
}

const char *simple_text(struct scanner *s, const struct tree *tree)
{
    tree = bare(tree);
    if (tree->kind == CXCursor_DeclRefExpr)
        return take_string(s, clang_getCursorSpelling(tree->cursor));
    if (tree->kind == CXCursor_MemberRefExpr)
        return member_text(s, tree);
    bool is_element = tree->kind == CXCursor_ArraySubscriptExpr;
    bool is_address = is_unary(tree, CXUnaryOperator_AddrOf);
    if (!is_element && !is_address && !is_unary(tree, CXUnaryOperator_Deref))
        return NULL;
    const char *base = simple_text(s, tree->children.at);
    const char *index = is_element ? index_text(s, &tree->children.at[1]) : "";
    if (!base || !index)
        return NULL;
    if (!is_element)
        return arena_printf(&s->trees, "%s%s", is_address ? "&" : "*", base);
    return arena_printf(&s->trees, strchr("*&", *base) ? "(%s)[%s]" : "%s[%s]", base, index);
}

static bool is_name_byte(char byte)
{
    return isalnum((unsigned char)byte) || byte == '_';
}

/* Whether the expression `part` occurs in `text`. */
static bool contains(const char *text, const char *part)
{
    for (const char *at = part ? strstr(text, part) : NULL; at; at = strstr(at + 1, part))
        if ((at == text || !(is_name_byte(at[-1]) || strchr(".>", at[-1]))) &&
            !is_name_byte(at[strlen(part)]))
            return true;
    return false;
}

struct look_ahead {
    struct scanner *s;
    const char *hint, *object;
    bool is_local; /* a variable that no call can change */
    bool is_near;  /* it is one step from local variables, so only a lock or a check matters */
    const struct tree *goal; /* a call that counts as reading the hint, or NULL */
};

enum outcome { GO_ON, IS_READ, IS_BARRED };

static bool is_store(const struct tree *tree)
{
    return tree->kind == CXCursor_CompoundAssignOperator ||
           is_binary(tree, CXBinaryOperator_Assign) || is_unary(tree, CXUnaryOperator_AddrOf) ||
           (tree->kind == CXCursor_UnaryOperator &&
            clang_getCursorUnaryOperatorKind(tree->cursor) <= CXUnaryOperator_PreDec);
}

static bool sounds_like_lock(const char *name)
{
    static const char *const parts[] = {"lock",  "mutex", "sem", "acquire", "enter", "wait", "sync",
                                        "abort", "exit",  "die", "fatal",   "panic", "jmp"};
    for (size_t i = 0; i < COUNT(parts); i++)
        if (strcasestr(name, parts[i]))
            return true;
    return false;
}

/* A call that is given the hint's pointer may be what checks it. */
static bool names_base(const struct look_ahead *look, const struct tree *tree)
{
    EACH (const struct tree, child, tree->children)
        if (names_base(look, child))
            return true;
    return tree->kind == CXCursor_DeclRefExpr && contains(look->hint, simple_text(look->s, tree));
}

static bool bars(const struct look_ahead *look, const struct tree *tree)
{
    if (tree->kind == CXCursor_CallExpr) {
        const char *name = called_name(look->s, tree);
        if (look->is_near && *name)
            return sounds_like_lock(name) || names_base(look, tree);
        return !look->is_local && !starts_with(name, "__builtin_") &&
               !one_of(name, "memset memcpy strcpy strncpy strlen strdup snprintf sprintf malloc "
                             "calloc __assert_fail");
    }
    if (is_store(tree))
        return contains(look->hint, simple_text(look->s, tree->children.at)) &&
               (look->is_local || tree->kind != CXCursor_UnaryOperator ||
                !is_unary(tree, CXUnaryOperator_AddrOf));
    return tree->kind == CXCursor_ReturnStmt || tree->kind == CXCursor_GotoStmt ||
           tree->kind == CXCursor_BreakStmt || tree->kind == CXCursor_ContinueStmt ||
           tree->kind == CXCursor_GCCAsmStmt;
}

static bool may_bar(const struct look_ahead *look, const struct tree *tree)
{
    EACH (const struct tree, child, tree->children)
        if (may_bar(look, child))
            return true;
    return bars(look, tree);
}

/* How many of the first children are evaluated whenever the tree is. */
static size_t certain_children(const struct tree *tree)
{
    if (tree->kind == CXCursor_UnaryExpr || tree->kind == CXCursor_ForStmt)
        return 0;
    bool chooses = tree->kind == CXCursor_IfStmt || tree->kind == CXCursor_WhileStmt ||
                   tree->kind == CXCursor_SwitchStmt ||
                   tree->kind == CXCursor_ConditionalOperator ||
                   is_binary(tree, CXBinaryOperator_LAnd) || is_binary(tree, CXBinaryOperator_LOr);
    return chooses ? 1 : tree->children.len;
}

/* The branch of an `if` that runs when the object was made; the condition if it has no such
 * branch; NULL if the `if` is about something else. */
static const struct tree *branch_on_success(const struct look_ahead *look, const struct tree *tree)
{
    bool is_null;
    const struct tree *pointer =
        tree->kind == CXCursor_IfStmt ? tested_pointer(look->s, tree->children.at, &is_null) : NULL;
    const char *text = pointer ? simple_text(look->s, pointer) : NULL;
    if (!text || !equal(text, look->object))
        return NULL;
    return &tree->children.at[!is_null ? 1 : tree->children.len > 2 ? 2 : 0];
}

static enum outcome run(const struct look_ahead *look, const struct tree *tree)
{
    const struct tree *branch = branch_on_success(look, tree);
    if (branch)
        return branch == tree->children.at ? GO_ON : run(look, branch);
    const char *text = clang_isExpression(tree->kind) ? simple_text(look->s, tree) : NULL;
    if (look->goal ? tree == look->goal : text && equal(text, look->hint))
        return IS_READ;
    bool overwrites = is_store(tree) && bars(look, tree);
    for (size_t i = overwrites; i < tree->children.len; i++) {
        const struct tree *child = &tree->children.at[i];
        enum outcome outcome = i < certain_children(tree) ? run(look, child)
                               : may_bar(look, child)     ? IS_BARRED
                                                          : GO_ON;
        if (outcome != GO_ON)
            return outcome;
    }
    return bars(look, tree) ? IS_BARRED : GO_ON;
}

static enum outcome run_on(const struct look_ahead *look, const struct tree *parent,
                           const struct tree *done)
{
    if (parent->kind == CXCursor_IfStmt && done == parent->children.at)
        return branch_on_success(look, parent) ? run(look, parent) : IS_BARRED;
    if (parent->kind == CXCursor_DoStmt)
        return is_constant_equal(&LAST(parent->children), 0) ? GO_ON : IS_BARRED;
    if (parent->kind != CXCursor_CompoundStmt && parent->kind != CXCursor_DeclStmt)
        return clang_isStatement(parent->kind) && parent->kind != CXCursor_IfStmt ? IS_BARRED
                                                                                  : GO_ON;
    enum outcome outcome = GO_ON;
    while (outcome == GO_ON && done < &LAST(parent->children))
        outcome = run(look, ++done);
    return outcome;
}

static bool is_read_next(const struct look_ahead *look, const tree_path *path)
{
    if (path->len == 1)
        return run(look, path->at[0]) == IS_READ;
    enum outcome outcome = GO_ON;
    for (size_t i = path->len - 1; outcome == GO_ON && i > 0; i--)
        outcome = run_on(look, path->at[i - 1], path->at[i]);
    return outcome == IS_READ;
}

static bool declares(const struct tree *statement, CXCursor variable)
{
    EACH (const struct tree, child, statement->children)
        if (child->kind == CXCursor_VarDecl && identity(child->cursor) == identity(variable))
            return true;
    return false;
}

static bool is_in_scope(const tree_path *path, CXCursor variable)
{
    if (variable.kind != CXCursor_VarDecl ||
        clang_getCursorLinkage(variable) != CXLinkage_NoLinkage)
        return true;
    if (is_in_macro_body(clang_getCursorLocation(variable)))
        return false;
    for (size_t i = 0; i + 1 < path->len; i++)
        for (const struct tree *child = path->at[i]->children.at; child < path->at[i + 1]; child++)
            if (declares(child, variable) ||
                (child->kind == CXCursor_VarDecl && identity(child->cursor) == identity(variable)))
                return true;
    return false;
}

bool has_names_in_scope(const tree_path *path, const struct tree *tree)
{
    EACH (const struct tree, child, tree->children)
        if (!has_names_in_scope(path, child))
            return false;
    return tree->kind != CXCursor_DeclRefExpr ||
           is_in_scope(path, clang_getCursorReferenced(tree->cursor));
}

static bool is_one_step(const struct tree *hint)
{
    hint = bare(hint);
    const struct tree *base = hint->children.len == 1 ? bare(hint->children.at) : NULL;
    return base && base->kind == CXCursor_DeclRefExpr &&
           clang_Cursor_hasVarDeclGlobalStorage(clang_getCursorReferenced(base->cursor)) != 1;
}

bool hint_is_ready(struct scanner *s, const tree_path *path, const char *object,
                   const struct tree *hint)
{
    struct look_ahead look = {s, simple_text(s, hint), object, false, is_one_step(hint), NULL};
    if (!look.hint || contains(look.hint, object) || !has_names_in_scope(path, hint))
        return false;
    CXCursor variable = clang_getCursorReferenced(bare(hint)->cursor);
    look.is_local = bare(hint)->kind == CXCursor_DeclRefExpr &&
                    clang_Cursor_hasVarDeclGlobalStorage(variable) != 1;
    if (look.is_local && (variable.kind == CXCursor_ParmDecl ||
                          !clang_Cursor_isNull(clang_Cursor_getVarDeclInitializer(variable))))
        return true;
    return is_read_next(&look, path);
}

static bool is_on_path(const tree_path *path, const struct tree *tree)
{
    EACH (const struct tree *const, step, *path)
        if (*step == tree)
            return true;
    return false;
}

const char *ready_arguments(struct scanner *s, const tree_path *path, const char *object,
                            const struct tree *call)
{
    struct text lines = {.arena = &s->trees};
    for (size_t i = 1; i < call->children.len; i++) {
        const struct tree *argument = &call->children.at[i];
        const char *text = simple_text(s, argument);
        bool is_ready = text && !contains(text, object) && has_names_in_scope(path, argument);
        text_printf(&lines, "%s\n", is_ready ? text : "");
    }
    struct look_ahead look = {s, text_string(&lines), object, false, false, call};
    return is_on_path(path, call) || is_read_next(&look, path) ? look.hint : NULL;
}

static int parameter_number(struct scanner *s, CXCursor function, struct token name)
{
    int number = clang_Cursor_getNumArguments(function) - 1;
    while (number >= 0 &&
           !token_is(name, take_string(s, clang_getCursorSpelling(clang_Cursor_getArgument(
                                              function, (unsigned)number)))))
        number--;
    return number;
}

const char *in_terms_of_parameters(struct scanner *s, const struct tree *function, const char *hint)
{
    tokens all = lex_all(&s->trees, hint, 0, (uint32_t)strlen(hint));
    struct text out = {.arena = &s->trees};
    uint32_t at = 0;
    EACH (const struct token, token, all) {
        if (token->kind != TOKEN_WORD || (token > all.at && token_in(token[-1], ". ->")))
            continue;
        int number = parameter_number(s, function->cursor, *token);
        if (number < 0)
            return NULL;
        text_printf(&out, "%.*s$%d", (int)(token->start - at), hint + at, number);
        at = token->end;
    }
    text_puts(&out, hint + at);
    return out.bytes;
}
