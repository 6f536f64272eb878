/* Each load and store gets its address from the runtime. `**p` is two loads, so pointers of any
 * depth need nothing more. The pass comes before the optimiser, which cannot move an access past
 * the next call into the runtime. */
#include "instrument/scratchpad/translate.h"

#include "instrument/bitcode.h"
#include "instrument/scratchpad/translator.h"

#include <stdio.h>

enum { WIDEST = 256 /* as in lib/runtime/scratchpad/scratchpad.h */, MOST_ARGUMENTS = 3 };

LLVMValueRef runtime_function(struct translator *t, const char *name, LLVMTypeRef type)
{
    char full[64];
    snprintf(full, sizeof full, "cf_scratchpad_%s", name);
    LLVMValueRef function = LLVMGetNamedFunction(t->module, full);
    return function ? function : LLVMAddFunction(t->module, full, type);
}

LLVMValueRef call_runtime(struct translator *t, const char *name, LLVMTypeRef result,
                          LLVMValueRef *arguments, unsigned count)
{
    LLVMTypeRef parameters[MOST_ARGUMENTS] = {0};
    for (unsigned i = 0; i < count; i++)
        parameters[i] = LLVMTypeOf(arguments[i]);
    LLVMTypeRef type = LLVMFunctionType(result, parameters, count, false);
    return LLVMBuildCall2(t->builder, type, runtime_function(t, name, type), arguments, count, "");
}

bool is_never_heap(LLVMValueRef pointer)
{
    while (LLVMIsAGetElementPtrInst(pointer))
        pointer = LLVMGetOperand(pointer, 0);
    return LLVMIsAAllocaInst(pointer) || LLVMIsAConstant(pointer) ||
           LLVMGetPointerAddressSpace(LLVMTypeOf(pointer));
}

static void translate_access(struct translator *t, LLVMValueRef access, unsigned operand,
                             LLVMTypeRef type)
{
    LLVMValueRef pointer = LLVMGetOperand(access, operand);
    uint64_t size = LLVMStoreSizeOfType(t->layout, type);
    if (is_never_heap(pointer))
        return;
    if (size > WIDEST)
        t->problem = "it loads or stores more than the limit of 256 bytes at once";
    LLVMPositionBuilderBefore(t->builder, access);
    LLVMValueRef arguments[] = {pointer, LLVMConstInt(t->size, size, false)};
    LLVMSetOperand(access, operand,
                   call_runtime(t, LLVMIsALoadInst(access) ? "read" : "write", t->pointer,
                                arguments, COUNT(arguments)));
}

static void translate_instruction(struct translator *t, LLVMValueRef at)
{
    if (LLVMIsALoadInst(at))
        translate_access(t, at, 0, LLVMTypeOf(at));
    else if (LLVMIsAStoreInst(at))
        translate_access(t, at, 1, LLVMTypeOf(LLVMGetOperand(at, 0)));
    else if (LLVMIsAAtomicRMWInst(at) || LLVMIsAAtomicCmpXchgInst(at))
        translate_access(t, at, 0, LLVMTypeOf(LLVMGetOperand(at, 1)));
    else if (LLVMIsACallInst(at) || LLVMIsAInvokeInst(at))
        translate_call(t, at);
}

static void translate_function(struct translator *t, LLVMValueRef function)
{
    struct arena scratch = {0};
    VEC(LLVMValueRef) original = {0};
    for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function); block;
         block = LLVMGetNextBasicBlock(block))
        for (LLVMValueRef at = LLVMGetFirstInstruction(block); at; at = LLVMGetNextInstruction(at))
            PUSH(&scratch, original, at);
    EACH (LLVMValueRef, at, original)
        translate_instruction(t, *at);
    add_doors(t, function);
    arena_free(&scratch);
}

static bool has_attribute(LLVMValueRef function, const char *name)
{
    return LLVMGetEnumAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                                       LLVMGetEnumAttributeKindForName(name, strlen(name)));
}

static const char *translate_module(LLVMModuleRef module, void *is_freestanding)
{
    LLVMContextRef context = LLVMGetModuleContext(module);
    LLVMTargetDataRef layout = LLVMGetModuleDataLayout(module);
    struct translator t = {module,
                           layout,
                           LLVMCreateBuilderInContext(context),
                           LLVMPointerTypeInContext(context, 0),
                           LLVMIntPtrTypeInContext(context, layout),
                           LLVMInt32TypeInContext(context),
                           LLVMVoidTypeInContext(context),
                           *(bool *)is_freestanding,
                           NULL};
    /* An inline function may have no other body, or one that is not translated. */
    for (LLVMValueRef f = LLVMGetFirstFunction(module); f; f = LLVMGetNextFunction(f))
        if (LLVMGetLinkage(f) == LLVMAvailableExternallyLinkage && is_only_called(f))
            LLVMSetLinkage(f, LLVMInternalLinkage);
    for (LLVMValueRef f = LLVMGetFirstFunction(module); f; f = LLVMGetNextFunction(f))
        if (!LLVMIsDeclaration(f) && !has_attribute(f, "naked")) {
            const char *section = LLVMGetSection(f);
            if (!section || !*section)
                LLVMSetSection(f, SECTION);
            translate_function(&t, f);
        }
    replace_addresses(&t);
    LLVMDisposeBuilder(t.builder);
    return t.problem;
}

const char *translate_bitcode(const char *path, bool is_freestanding)
{
    return bitcode_rewrite(path, translate_module, &is_freestanding);
}
