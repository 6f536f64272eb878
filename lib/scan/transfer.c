/* Structs as whole values: where they are copied, and whether a variable is always set up. */
#include "scan/scanner.h"

static struct spelling start_of(struct scanner *s, const struct tree *tree)
{
    if (!tree)
        return (struct spelling){0};
    return written_at(s, clang_getRangeStart(clang_getCursorExtent(tree->cursor)));
}

void note_opaque_transfer(struct scanner *s, const struct tree *at, uint32_t type)
{
    if (type != NONE && type_at(s, type)->kind == TYPE_RECORD && !s->unevaluated)
        PUSH(s->arena, s->program->transfers,
             (struct transfer){.place = place_of(s, at), .kind = TRANSFER_OTHER, .type = type});
}

void note_transfer(struct scanner *s, enum transfer_kind kind, const struct tree *to,
                   const struct tree *from)
{
    /* Nothing else can name a compound literal, so its copy may be the same object. */
    if (kind_of(s, from) != TYPE_RECORD || s->unevaluated ||
        (kind == TRANSFER_CLONE && bare(from)->kind == CXCursor_CompoundLiteralExpr))
        return;
    struct transfer transfer = {place_of(s, from), start_of(s, to), start_of(s, from), kind,
                                from->type};
    PUSH(s->arena, s->program->transfers, transfer);
}

static size_t count_gotos(const struct tree *tree, CXCursor label)
{
    size_t count =
        tree->kind == CXCursor_LabelRef &&
        clang_equalLocations(clang_getCursorLocation(clang_getCursorReferenced(tree->cursor)),
                             clang_getCursorLocation(label));
    EACH (const struct tree, child, tree->children)
        count += count_gotos(child, label);
    return count;
}

struct scope {
    const struct tree *body, *first, *end; /* the statements after the declaration */
};

static bool is_entered(const struct scope *scope, const struct tree *tree, bool in_switch)
{
    if (!in_switch && (tree->kind == CXCursor_CaseStmt || tree->kind == CXCursor_DefaultStmt))
        return true;
    if (tree->kind == CXCursor_LabelStmt) {
        size_t inside = 0;
        for (const struct tree *statement = scope->first; statement < scope->end; statement++)
            inside += count_gotos(statement, tree->cursor);
        if (inside < count_gotos(scope->body, tree->cursor))
            return true;
    }
    EACH (const struct tree, child, tree->children)
        if (clang_isStatement(child->kind) &&
            is_entered(scope, child, in_switch || tree->kind == CXCursor_SwitchStmt))
            return true;
    return false;
}

static bool declares(const struct tree *statement, const struct tree *variable)
{
    EACH (const struct tree, child, statement->children)
        if (child == variable)
            return true;
    return false;
}

static bool is_skipped_in(const struct tree *body, const struct tree *block,
                          const struct tree *variable)
{
    EACH (const struct tree, child, block->children) {
        if (!declares(child, variable)) {
            if (is_skipped_in(body, child, variable))
                return true;
            continue;
        }
        struct scope scope = {body, child + 1, block->children.at + block->children.len};
        for (const struct tree *later = scope.first; later < scope.end; later++)
            if (is_entered(&scope, later, false))
                return true;
    }
    return false;
}

bool can_skip(const struct tree *body, const struct tree *variable)
{
    return is_skipped_in(body, body, variable);
}
