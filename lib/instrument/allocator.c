#include "instrument/allocator.h"

#include "instrument/access.h"

struct allocator {
    const char *name;
    /* A letter for the result, then one for each argument:
     * b the new block   t the new block, holding a string   o where the new block is stored
     * f the block that is freed   s a factor of the size   e an error number   - anything */
    const char *roles;
};

static const struct allocator allocators[] = {
    {"malloc", "bs"},         {"calloc", "bss"},          {"realloc", "bfs"},
    {"reallocarray", "bfss"}, {"valloc", "bs"},           {"aligned_alloc", "b-s"},
    {"memalign", "b-s"},      {"strdup", "t-"},           {"strndup", "t--"},
    {"free", "-f"},           {"posix_memalign", "eo-s"},
};

static LLVMValueRef value_at(LLVMValueRef call, size_t position)
{
    return position ? LLVMGetOperand(call, (unsigned)position - 1) : call;
}

/* Old code and configure probes declare these functions with any types. */
static bool has_signature(LLVMValueRef call, const char *roles)
{
    if (LLVMGetNumArgOperands(call) + 1 != strlen(roles))
        return false;
    for (size_t i = 0; roles[i]; i++) {
        LLVMTypeKind wanted = strchr("se", roles[i]) ? LLVMIntegerTypeKind : LLVMPointerTypeKind;
        if (roles[i] != '-' && LLVMGetTypeKind(LLVMTypeOf(value_at(call, i))) != wanted)
            return false;
    }
    return true;
}

const struct allocator *allocator_called(LLVMValueRef instruction)
{
    const char *name = callee_name(instruction);
    for (size_t i = 0; *name && i < COUNT(allocators); i++)
        if (equal(name, allocators[i].name) && has_signature(instruction, allocators[i].roles))
            return &allocators[i];
    return NULL;
}

static LLVMValueRef stored_block(struct hooks *hooks, LLVMValueRef error, LLVMValueRef place)
{
    LLVMValueRef block = LLVMBuildLoad2(hooks->builder, hooks->pointer, place, "");
    return LLVMBuildSelect(hooks->builder, LLVMBuildIsNull(hooks->builder, error, ""), block,
                           LLVMConstNull(hooks->pointer), "");
}

void allocator_trace(struct hooks *hooks, const struct allocator *allocator, LLVMValueRef call,
                     uint32_t probe)
{
    /* A free is logged first, before another thread can be given the block. */
    bool only_frees = allocator->roles[0] == '-';
    LLVMBuilderRef builder = hooks->builder;
    LLVMPositionBuilderBefore(builder, only_frees ? call : LLVMGetNextInstruction(call));
    LLVMValueRef old = NULL, block = NULL, size = LLVMConstInt(hooks->int64, !only_frees, false);
    for (size_t i = 0; allocator->roles[i]; i++) {
        char role = allocator->roles[i];
        LLVMValueRef value = value_at(call, i);
        if (role == 'b' || role == 't')
            block = value;
        if (role == 't')
            size = LLVMConstAllOnes(hooks->int64);
        if (role == 'o')
            block = stored_block(hooks, call, value);
        if (role == 'f')
            old = value;
        if (role == 's')
            size = LLVMBuildMul(builder, size,
                                LLVMBuildIntCast2(builder, value, hooks->int64, false, ""), "");
    }
    hooks_call_heap(hooks, probe, old, block, size);
}
