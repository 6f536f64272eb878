#include "instrument/arms.h"

static bool has_entries(LLVMBasicBlockRef block, unsigned count)
{
    LLVMUseRef use = LLVMGetFirstUse(LLVMBasicBlockAsValue(block));
    for (; use && count; count--)
        use = LLVMGetNextUse(use);
    return !use && !count;
}

/* The branch that chooses the arm which `end` ends; NULL if it ends none. */
static LLVMValueRef fork_of(LLVMValueRef end)
{
    LLVMBasicBlockRef arm = LLVMGetInstructionParent(end);
    if (!LLVMIsABranchInst(end) || LLVMIsConditional(end) || !has_entries(arm, 1) ||
        !has_entries(LLVMGetSuccessor(end, 0), 2))
        return NULL;
    return LLVMIsABranchInst(LLVMGetUser(LLVMGetFirstUse(LLVMBasicBlockAsValue(arm))));
}

static bool is_other_arm(const struct arms *arms, const struct tick *tick, LLVMValueRef end)
{
    return arms->end && fork_of(arms->end) == fork_of(end) &&
           LLVMGetSuccessor(arms->end, 0) == LLVMGetSuccessor(end, 0) &&
           arms->waiting.count == tick->count;
}

static void count_where_they_meet(struct arms *arms, struct hooks *hooks, const struct tick *tick,
                                  LLVMValueRef end)
{
    LLVMValueRef first = LLVMGetFirstInstruction(LLVMGetSuccessor(end, 0));
    while (LLVMIsAPHINode(first))
        first = LLVMGetNextInstruction(first);
    LLVMPositionBuilderBefore(hooks->builder, first);
    LLVMBasicBlockRef blocks[] = {LLVMGetInstructionParent(arms->end),
                                  LLVMGetInstructionParent(end)};
    struct tick either = {.count = tick->count};
    for (unsigned i = 0; i < tick->count; i++) {
        LLVMValueRef choices[] = {arms->waiting.arguments[i], tick->arguments[i]};
        either.arguments[i] = LLVMBuildPhi(hooks->builder, LLVMTypeOf(choices[0]), "");
        LLVMAddIncoming(either.arguments[i], choices, blocks, COUNT(choices));
    }
    hooks_call_region(hooks, &either);
    arms->end = NULL;
}

void arms_flush(struct arms *arms, struct hooks *hooks)
{
    if (!arms->end)
        return;
    LLVMPositionBuilderBefore(hooks->builder, arms->end);
    hooks_call_region(hooks, &arms->waiting);
    arms->end = NULL;
}

void arms_count(struct arms *arms, struct hooks *hooks, const struct tick *tick,
                LLVMValueRef before)
{
    if (!fork_of(before)) {
        LLVMPositionBuilderBefore(hooks->builder, before);
        hooks_call_region(hooks, tick);
    } else if (is_other_arm(arms, tick, before)) {
        count_where_they_meet(arms, hooks, tick, before);
    } else {
        arms_flush(arms, hooks);
        *arms = (struct arms){*tick, before};
    }
}
