/* Calls: those that the runtime takes over, and the way out to other code and back. */
#include "instrument/scratchpad/translator.h"

#include "instrument/access.h"

/* The letters are the kinds of the result and the arguments: pointer, size, int or void. */
static const struct {
    const char *names, *replacement, *kinds;
    bool needs_host, sets_handler;
} replaced[] = {
    {"memcpy memmove", "memmove", "ppps", false, false},
    {"memset", "memset", "ppis", false, false},
    {"memcmp bcmp", "memcmp", "ipps", false, false},
    {"strcmp", "strcmp", "ipp", false, false},
    {"strlen", "strlen", "sp", false, false},
    {"malloc", "malloc", "ps", true, false},
    {"calloc", "calloc", "pss", true, false},
    {"realloc", "realloc", "pps", true, false},
    {"free", "free", "vp", true, false},
    {"sigaction", "sigaction", "iipp", true, true},
    {"signal bsd_signal", "signal", "pip", true, true},
    {"sysv_signal __sysv_signal", "sysv_signal", "pip", true, true},
};

static unsigned attribute_kind(const char *name)
{
    return LLVMGetEnumAttributeKindForName(name, strlen(name));
}

static bool has_kinds(const struct translator *t, LLVMValueRef call, const char *kinds)
{
    bool is_same = LLVMGetNumArgOperands(call) + 1 == strlen(kinds);
    for (unsigned i = 0; is_same && kinds[i]; i++)
        is_same =
            LLVMTypeOf(i ? LLVMGetOperand(call, i - 1) : call) == (kinds[i] == 'p'   ? t->pointer
                                                                   : kinds[i] == 's' ? t->size
                                                                   : kinds[i] == 'i' ? t->integer
                                                                                     : t->nothing);
    return is_same;
}

static bool replace_function(struct translator *t, LLVMValueRef call, const char *name)
{
    for (size_t i = 0; i < COUNT(replaced); i++) {
        if (!one_of(name, replaced[i].names) || !has_kinds(t, call, replaced[i].kinds) ||
            (replaced[i].needs_host && t->is_freestanding) || !LLVMIsACallInst(call))
            continue;
        LLVMValueRef arguments[3];
        for (unsigned k = 0; k < LLVMGetNumArgOperands(call); k++)
            arguments[k] = LLVMGetOperand(call, k);
        LLVMReplaceAllUsesWith(call, call_runtime(t, replaced[i].replacement, LLVMTypeOf(call),
                                                  arguments, LLVMGetNumArgOperands(call)));
        LLVMInstructionEraseFromParent(call);
        return true;
    }
    return false;
}

void replace_addresses(struct translator *t)
{
    for (LLVMValueRef f = LLVMGetFirstFunction(t->module); f && !t->is_freestanding;
         f = LLVMGetNextFunction(f))
        for (size_t i = 0, length; LLVMIsDeclaration(f) && i < COUNT(replaced); i++)
            if (replaced[i].sets_handler && LLVMGetFirstUse(f) && !is_only_called(f) &&
                one_of(LLVMGetValueName2(f, &length), replaced[i].names))
                LLVMReplaceAllUsesWith(
                    f, runtime_function(t, replaced[i].replacement, LLVMGlobalGetValueType(f)));
}

static bool may_get_heap(const struct translator *t, LLVMValueRef call)
{
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++)
        if (LLVMTypeOf(LLVMGetOperand(call, i)) == t->pointer &&
            !is_never_heap(LLVMGetOperand(call, i)))
            return true;
    return false;
}

static void replace_intrinsic(struct translator *t, LLVMValueRef call)
{
    LLVMValueRef arguments[] = {
        LLVMGetOperand(call, 0), LLVMGetOperand(call, 1),
        LLVMBuildIntCast2(t->builder, LLVMGetOperand(call, 2), t->size, false, "")};
    bool fills = LLVMTypeOf(arguments[1]) != t->pointer;
    if (fills)
        arguments[1] = LLVMBuildZExt(t->builder, arguments[1], t->integer, "");
    call_runtime(t, fills ? "memset" : "memmove", t->pointer, arguments, COUNT(arguments));
    LLVMInstructionEraseFromParent(call);
}

/* The code generator copies a struct argument straight from where it is. */
static void copy_arguments(struct translator *t, LLVMValueRef call)
{
    LLVMValueRef function = LLVMGetBasicBlockParent(LLVMGetInstructionParent(call));
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
        LLVMAttributeRef by_value =
            LLVMGetCallSiteEnumAttribute(call, i + 1, attribute_kind("byval"));
        if (!by_value || is_never_heap(LLVMGetOperand(call, i)))
            continue;
        LLVMTypeRef type = LLVMGetTypeAttributeValue(by_value);
        LLVMAttributeRef alignment =
            LLVMGetCallSiteEnumAttribute(call, i + 1, attribute_kind("align"));
        LLVMPositionBuilderBefore(t->builder,
                                  LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(function)));
        LLVMValueRef arguments[] = {
            LLVMBuildAlloca(t->builder, type, ""), LLVMGetOperand(call, i),
            LLVMConstInt(t->size, LLVMABISizeOfType(t->layout, type), false)};
        if (alignment)
            LLVMSetAlignment(arguments[0], (unsigned)LLVMGetEnumAttributeValue(alignment));
        LLVMPositionBuilderBefore(t->builder, call);
        call_runtime(t, "memmove", t->pointer, arguments, COUNT(arguments));
        LLVMSetOperand(call, i, arguments[0]);
    }
}

/* One that is declared `const`, as is what errno stands for, or one like sqrt. */
static bool leaves_heap_alone(const struct translator *t, LLVMValueRef call)
{
    LLVMAttributeRef memory =
        LLVMGetCallSiteEnumAttribute(call, LLVMAttributeFunctionIndex, attribute_kind("memory"));
    bool takes_real = false;
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
        LLVMTypeRef type = LLVMTypeOf(LLVMGetOperand(call, i));
        if (type == t->pointer)
            return false;
        takes_real |= LLVMGetTypeKind(type) == LLVMDoubleTypeKind ||
                      LLVMGetTypeKind(type) == LLVMFloatTypeKind;
    }
    return (memory && !LLVMGetEnumAttributeValue(memory)) ||
           (takes_real && LLVMTypeOf(call) == LLVMTypeOf(LLVMGetOperand(call, 0)));
}

static LLVMValueRef section_edge(struct translator *t, const char *name)
{
    LLVMValueRef edge = LLVMGetNamedGlobal(t->module, name);
    if (edge)
        return edge;
    edge = LLVMAddGlobal(t->module, LLVMArrayType2(t->integer, 0), name);
    LLVMSetLinkage(edge, LLVMExternalWeakLinkage);
    LLVMSetVisibility(edge, LLVMHiddenVisibility);
    return edge;
}

static void enter_at(struct translator *t, LLVMValueRef next)
{
    while (LLVMIsAPHINode(next) || LLVMIsALandingPadInst(next))
        next = LLVMGetNextInstruction(next);
    LLVMPositionBuilderBefore(t->builder, next);
    call_runtime(t, "enter", t->integer, NULL, 0);
}

/* `callee` is NULL for what is known not to be translated. */
static void surround(struct translator *t, LLVMValueRef call, LLVMValueRef callee)
{
    LLVMValueRef arguments[] = {callee ? callee : LLVMConstNull(t->pointer),
                                section_edge(t, "__start_" SECTION),
                                section_edge(t, "__stop_" SECTION)};
    LLVMPositionBuilderBefore(t->builder, call);
    call_runtime(t, "call", t->nothing, arguments, COUNT(arguments));
    if (LLVMIsACallInst(call))
        enter_at(t, LLVMGetNextInstruction(call));
    for (unsigned i = 0; LLVMIsAInvokeInst(call) && i < LLVMGetNumSuccessors(call); i++)
        enter_at(t, LLVMGetFirstInstruction(LLVMGetSuccessor(call, i)));
}

static void translate_intrinsic(struct translator *t, LLVMValueRef call, const char *name)
{
    static const char *const touching[] = {"llvm.va_",      "llvm.masked.", "llvm.x86.",
                                           "llvm.aarch64.", "llvm.arm.",    "llvm.eh.sjlj."};
    if (!may_get_heap(t, call))
        return;
    for (size_t i = 0; i < COUNT(touching); i++)
        if (starts_with(name, touching[i]))
            surround(t, call, NULL);
    if (starts_with(name, "llvm.mem"))
        replace_intrinsic(t, call);
}

void translate_call(struct translator *t, LLVMValueRef call)
{
    LLVMValueRef callee = LLVMGetCalledValue(call);
    const char *name = callee_name(call);
    bool is_defined = LLVMIsAFunction(callee) && !LLVMIsDeclaration(callee) &&
                      LLVMGetLinkage(callee) != LLVMAvailableExternallyLinkage;
    if (one_of(name, "pthread_create thrd_create"))
        t->problem = "it starts a thread, and a scratchpad serves one";
    LLVMPositionBuilderBefore(t->builder, call);
    if (starts_with(name, "llvm.")) {
        translate_intrinsic(t, call, name);
        return;
    }
    if (starts_with(name, "cf_scratchpad_") || (!is_defined && replace_function(t, call, name)))
        return;
    /* Something now follows each call, and a pure function changes the cache. */
    if (LLVMIsACallInst(call))
        LLVMSetTailCall(call, false);
    bool stays = is_defined || (*name && leaves_heap_alone(t, call));
    LLVMRemoveCallSiteEnumAttribute(call, LLVMAttributeFunctionIndex, attribute_kind("memory"));
    if (LLVMIsAFunction(callee))
        LLVMRemoveEnumAttributeAtIndex(callee, LLVMAttributeFunctionIndex,
                                       attribute_kind("memory"));
    copy_arguments(t, call);
    if (!stays)
        surround(t, call, LLVMIsAInlineAsm(callee) ? NULL : callee);
}

bool is_only_called(LLVMValueRef function)
{
    for (LLVMUseRef use = LLVMGetFirstUse(function); use; use = LLVMGetNextUse(use)) {
        LLVMValueRef user = LLVMGetUser(use);
        if (!LLVMIsACallInst(user) || LLVMGetOperandUse(user, LLVMGetNumOperands(user) - 1) != use)
            return false;
    }
    return true;
}

void add_doors(struct translator *t, LLVMValueRef function)
{
    LLVMRemoveEnumAttributeAtIndex(function, LLVMAttributeFunctionIndex, attribute_kind("memory"));
    if (LLVMGetLinkage(function) == LLVMInternalLinkage && is_only_called(function))
        return;
    LLVMValueRef first = LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(function));
    while (LLVMIsAAllocaInst(first))
        first = LLVMGetNextInstruction(first);
    LLVMPositionBuilderBefore(t->builder, first);
    LLVMValueRef was_inside = call_runtime(t, "enter", t->integer, NULL, 0);
    for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function); block;
         block = LLVMGetNextBasicBlock(block))
        if (LLVMIsAReturnInst(LLVMGetBasicBlockTerminator(block))) {
            LLVMPositionBuilderBefore(t->builder, LLVMGetBasicBlockTerminator(block));
            call_runtime(t, "return", t->nothing, &was_inside, 1);
        }
}
