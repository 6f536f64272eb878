/* Finds, for a call that yields a struct, the objects of that type that it is then linked with. */
#include "scan/hint.h"

struct finder {
    struct scanner *s;
    tree_path path;
    const struct tree *function;
    /* About the object in hand: the call that yields it, or else the parameter that it is. */
    const struct tree *value;
    uint32_t parameter;
    const char *object; /* where its result is put */
    uint32_t pointer_type;
};

/* The pointer whose field the lvalue is or lies in, if it points at the object's type. */
static const struct tree *owner_of(const struct finder *f, const struct tree *lvalue,
                                   uint32_t *field)
{
    for (lvalue = bare(lvalue); lvalue->children.len; lvalue = bare(lvalue->children.at)) {
        const struct tree *base = lvalue->children.at;
        bool is_member = lvalue->kind == CXCursor_MemberRefExpr && clang_isExpression(base->kind);
        if (is_member && kind_of(f->s, base) == TYPE_POINTER) {
            *field = member_of(f->s, clang_getCursorReferenced(lvalue->cursor)).field;
            return base->type == f->pointer_type ? base : NULL;
        }
        if (!is_member && !(lvalue->kind == CXCursor_ArraySubscriptExpr &&
                            kind_of(f->s, bare(base)) == TYPE_ARRAY))
            break;
    }
    return NULL;
}

static void add_linker(const struct finder *f, struct neighbour neighbour)
{
    struct scanner *s = f->s;
    const char *hint = in_terms_of_parameters(s, f->function, neighbour.hint);
    if (!hint)
        return;
    neighbour.hint = program_intern(s->program, hint);
    neighbour.linker = s->function.key;
    neighbour.argument = f->parameter;
    PUSH(s->arena, s->program->neighbours, neighbour);
}

static void add_neighbour(const struct finder *f, struct neighbour neighbour)
{
    struct scanner *s = f->s;
    neighbour.type = type_at(s, f->pointer_type)->target;
    if (!neighbour.hint)
        return;
    if (!f->value) {
        add_linker(f, neighbour);
        return;
    }
    const struct tree *call = uncast(f->value);
    CXCursor callee = clang_getCursorReferenced(uncast(call->children.at)->cursor);
    if (callee.kind != CXCursor_FunctionDecl)
        return;
    neighbour.place = place_of(s, call);
    neighbour.value = written_at(s, clang_getRangeStart(clang_getCursorExtent(f->value->cursor)));
    neighbour.hint = program_intern(s->program, neighbour.hint);
    neighbour.callee = linkage_key(s, callee);
    PUSH(s->arena, s->program->neighbours, neighbour);
}

static void add_passing(const struct finder *f, const struct tree *call, uint32_t argument)
{
    CXCursor linker = clang_getCursorReferenced(uncast(call->children.at)->cursor);
    if (linker.kind == CXCursor_FunctionDecl)
        add_neighbour(f,
                      (struct neighbour){.hint = ready_arguments(f->s, &f->path, f->object, call),
                                         .linker = linkage_key(f->s, linker),
                                         .argument = argument,
                                         .kind = NEIGHBOUR_PASSED});
}

static const struct tree *initial_value(const struct tree *tree, CXCursor variable)
{
    if (tree->kind == CXCursor_VarDecl && identity(tree->cursor) == identity(variable))
        return operand_of(tree);
    const struct tree *value = NULL;
    for (size_t i = 0; !value && i < tree->children.len; i++)
        value = initial_value(&tree->children.at[i], variable);
    return value;
}

/* A variable that is declared only after the call may stand for something that is there before. */
static void offer(const struct finder *f, enum neighbour_kind kind, const struct tree *hint,
                  uint32_t field)
{
    if (!hint_is_ready(f->s, &f->path, f->object, hint)) {
        hint = bare(hint)->kind != CXCursor_DeclRefExpr
                   ? NULL
                   : initial_value(f->path.at[0], clang_getCursorReferenced(bare(hint)->cursor));
        if (!hint || !hint_is_ready(f->s, &f->path, f->object, hint))
            return;
    }
    add_neighbour(
        f, (struct neighbour){.hint = simple_text(f->s, hint), .kind = kind, .field = field});
}

/* In `a = b = c`, it is c. */
static const struct tree *last_value(const struct tree *tree)
{
    while (is_binary(uncast(tree), CXBinaryOperator_Assign))
        tree = &uncast(tree)->children.at[1];
    return tree;
}

static bool is_object(const struct finder *f, const struct tree *tree)
{
    const char *text = simple_text(f->s, uncast(tree));
    return text && equal(text, f->object);
}

/* The hint that a store of the object to this lvalue suggests, or NULL. */
static const struct tree *holder_of(const struct finder *f, const struct tree *lvalue,
                                    enum neighbour_kind *kind, uint32_t *field)
{
    bool is_slot = is_unary(bare(lvalue), CXUnaryOperator_Deref);
    *kind = is_slot ? NEIGHBOUR_SLOT : NEIGHBOUR_OWNER;
    *field = NONE;
    return is_slot ? bare(lvalue)->children.at : owner_of(f, lvalue, field);
}

static bool is_assigned(const struct tree *tree, CXCursor variable)
{
    EACH (const struct tree, child, tree->children)
        if (is_assigned(child, variable))
            return true;
    return is_binary(tree, CXBinaryOperator_Assign) &&
           bare(tree->children.at)->kind == CXCursor_DeclRefExpr &&
           identity(clang_getCursorReferenced(bare(tree->children.at)->cursor)) ==
               identity(variable);
}

/* A pointer that only ever points into a table of buckets is near no object. */
static bool can_be_link(const struct finder *f, const struct tree *slot)
{
    if (bare(slot)->kind != CXCursor_DeclRefExpr)
        return true;
    CXCursor variable = clang_getCursorReferenced(bare(slot)->cursor);
    const struct tree *value = initial_value(f->path.at[0], variable);
    uint32_t field;
    if (!value || is_assigned(f->path.at[0], variable))
        return true;
    value = uncast(value);
    return is_unary(value, CXUnaryOperator_AddrOf) ? owner_of(f, value->children.at, &field) != NULL
                                                   : value->kind != CXCursor_BinaryOperator;
}

static void examine_store(const struct finder *f, const struct tree *store)
{
    const struct tree *value = last_value(&store->children.at[1]);
    enum neighbour_kind kind;
    uint32_t field;
    const struct tree *holder = holder_of(f, store->children.at, &kind, &field);
    if (!holder || store->type != f->pointer_type)
        return;
    if (is_object(f, value) && (kind != NEIGHBOUR_SLOT || can_be_link(f, holder)))
        offer(f, kind, holder, field);
    else if (kind == NEIGHBOUR_OWNER && is_object(f, holder) && !is_constant_equal(value, 0))
        offer(f, NEIGHBOUR_TARGET, value, field);
}

static void examine_stores(const struct finder *f, const struct tree *tree)
{
    if (is_binary(tree, CXBinaryOperator_Assign))
        examine_store(f, tree);
    for (uint32_t i = 1; f->value && tree->kind == CXCursor_CallExpr && i < tree->children.len; i++)
        if (tree->children.at[i].type == f->pointer_type && is_object(f, &tree->children.at[i]))
            add_passing(f, tree, i - 1);
    EACH (const struct tree, child, tree->children)
        examine_stores(f, child);
}

static void examine_later_stores(const struct finder *f)
{
    for (size_t i = f->path.len - 1; i > 0; i--)
        for (const struct tree *later = f->path.at[i]; later < &LAST(f->path.at[i - 1]->children);)
            examine_stores(f, ++later);
}

static bool points_at_struct(const struct scanner *s, uint32_t type)
{
    return type_at(s, type)->kind == TYPE_POINTER &&
           type_at(s, type_at(s, type)->target)->kind == TYPE_RECORD;
}

static void examine_arguments(struct finder *f, const struct tree *call)
{
    for (uint32_t i = 1; i < call->children.len; i++) {
        f->value = &call->children.at[i];
        f->pointer_type = f->value->type;
        f->object = "$";
        if (uncast(f->value)->kind == CXCursor_CallExpr && points_at_struct(f->s, f->pointer_type))
            add_passing(f, call, i - 1);
    }
}

static void examine(struct finder *f, const struct tree *tree)
{
    struct scanner *s = f->s;
    bool is_variable = tree->kind == CXCursor_VarDecl;
    f->value = last_value(operand_of(tree));
    f->pointer_type = is_variable ? operand_of(tree)->type : tree->type;
    if (uncast(f->value)->kind != CXCursor_CallExpr || !points_at_struct(s, f->pointer_type))
        return;
    enum neighbour_kind kind;
    uint32_t field;
    const struct tree *holder = is_variable ? NULL : holder_of(f, tree->children.at, &kind, &field);
    if (holder && has_names_in_scope(&f->path, holder) &&
        (kind != NEIGHBOUR_SLOT || can_be_link(f, holder)))
        add_neighbour(f, (struct neighbour){.hint = simple_text(s, holder),
                                            .kind = kind,
                                            .is_direct = true,
                                            .field = field});
    f->object = is_variable ? take_string(s, clang_getCursorSpelling(tree->cursor))
                            : simple_text(s, tree->children.at);
    if (f->object)
        examine_later_stores(f);
}

static void visit(struct finder *f, const struct tree *tree)
{
    PUSH(&f->s->trees, f->path, tree);
    if ((tree->kind == CXCursor_VarDecl && operand_of(tree)) ||
        is_binary(tree, CXBinaryOperator_Assign))
        examine(f, tree);
    else if (tree->kind == CXCursor_CallExpr)
        examine_arguments(f, tree);
    EACH (const struct tree, child, tree->children)
        visit(f, child);
    f->path.len--;
}

void find_neighbours(struct scanner *s, const struct tree *function)
{
    struct finder f = {.s = s, .function = function};
    visit(&f, s->body);
    f.value = NULL;
    PUSH(&s->trees, f.path, s->body);
    for (f.parameter = 0; f.parameter < s->function.formal_count; f.parameter++) {
        struct operand formal = s->program->operands.at[s->function.first_formal + f.parameter];
        f.pointer_type = formal.type;
        f.object = s->program->nodes.at[formal.node].name;
        if (points_at_struct(s, formal.type))
            examine_stores(&f, s->body);
    }
}
