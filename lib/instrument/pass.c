#include "instrument/pass.h"

#include "instrument/access.h"
#include "instrument/allocator.h"
#include "instrument/arms.h"
#include "instrument/bitcode.h"

struct pass {
    struct manifest *manifest;
    struct hooks hooks;
    LLVMTargetDataRef layout;
    uint32_t function; /* its name in the manifest */
    struct memory_access region[TRACE_REGION_PROBES];
    unsigned region_length;
    struct arms arms;
};

static struct trace_probe probe_at(struct pass *pass, LLVMValueRef instruction)
{
    struct trace_probe probe = {.line = LLVMGetDebugLocLine(instruction),
                                .column = LLVMGetDebugLocColumn(instruction),
                                .function = pass->function};
    unsigned file_length = 0, folder_length = 0;
    const char *file = LLVMGetDebugLocFilename(instruction, &file_length);
    const char *folder = LLVMGetDebugLocDirectory(instruction, &folder_length);
    if (file_length) {
        struct arena *arena = pass->manifest->arena;
        probe.file = manifest_path(pass->manifest, arena_copy(arena, folder, folder_length),
                                   arena_copy(arena, file, file_length));
    }
    return probe;
}

static struct trace_holder describe_holder(struct pass *pass, const struct holder *holder)
{
    if (!holder->name)
        return (struct trace_holder){.offset = (uint32_t)holder->offset};
    return (struct trace_holder){manifest_string(pass->manifest, holder->name),
                                 (uint32_t)holder->size, (uint32_t)holder->offset};
}

static struct trace_probe describe(struct pass *pass, const struct memory_access *access)
{
    struct trace_probe probe = probe_at(pass, access->located);
    probe.outer = describe_holder(pass, &access->outer);
    probe.inner = describe_holder(pass, &access->inner);
    probe.width = (uint32_t)MIN(access->width, UINT32_MAX);
    probe.access = (uint8_t)access->access;
    probe.bit = access->bit % 8;
    probe.flags = (access->index_count ? PROBE_INDEXED : 0) | (access->length ? PROBE_SIZED : 0) |
                  (access->is_bulk ? PROBE_BULK : 0) |
                  (access->is_bit_field ? PROBE_BIT_FIELD : 0) |
                  (access->outer_is_variable ? PROBE_VARIABLE : 0);
    return probe;
}

static LLVMValueRef build_index_sum(const struct hooks *hooks, const struct memory_access *access)
{
    LLVMBuilderRef builder = hooks->builder;
    LLVMValueRef sum = LLVMConstNull(hooks->int64);
    for (unsigned i = 0; i < access->index_count; i++) {
        const struct scaled_index *term = &access->indexes[i];
        LLVMValueRef index = LLVMBuildIntCast2(builder, term->index, hooks->int64, true, "");
        LLVMValueRef stride = LLVMConstInt(hooks->int64, term->stride, false);
        sum = LLVMBuildAdd(builder, sum, LLVMBuildMul(builder, index, stride, ""), "");
    }
    return sum;
}

/* The optimiser moves all of this into the branch that calls the tracer. */
static unsigned build_values(const struct hooks *hooks, const struct memory_access *access,
                             LLVMValueRef *values)
{
    LLVMBuilderRef builder = hooks->builder;
    int64_t back = (int64_t)(access->bit / 8) - access->outer.offset;
    LLVMValueRef step = LLVMConstInt(hooks->int64, (uint64_t)back, true);
    LLVMValueRef base = LLVMBuildGEP2(builder, LLVMInt8TypeInContext(hooks->context),
                                      access->pointer, &step, 1, "");
    unsigned count = 0;
    values[count++] = LLVMBuildPtrToInt(builder, base, hooks->int64, "");
    if (access->index_count)
        values[count++] = build_index_sum(hooks, access);
    if (access->length)
        values[count++] = LLVMBuildIntCast2(builder, access->length, hooks->int64, false, "");
    return count;
}

static void end_region(struct pass *pass, LLVMValueRef before)
{
    if (!pass->region_length)
        return;
    struct manifest *manifest = pass->manifest;
    uint32_t first = (uint32_t)manifest->probes.len;
    struct tick tick = hooks_tick(&pass->hooks, first, pass->region_length);
    LLVMPositionBuilderBefore(pass->hooks.builder, before);
    for (unsigned i = 0; i < pass->region_length; i++) {
        PUSH(manifest->arena, manifest->probes, describe(pass, &pass->region[i]));
        tick.count += build_values(&pass->hooks, &pass->region[i], tick.arguments + tick.count);
    }
    manifest->probes.at[first].region = (uint8_t)pass->region_length;
    arms_count(&pass->arms, &pass->hooks, &tick, before);
    pass->region_length = 0;
}

/* A function declared pure or const writes to memory once it is traced. */
static unsigned memory_attribute(void)
{
    return LLVMGetEnumAttributeKindForName("memory", strlen("memory"));
}

static void trace_call(struct pass *pass, LLVMValueRef call)
{
    LLVMValueRef callee = LLVMGetCalledValue(call);
    if (LLVMIsAFunction(callee) && !LLVMIsDeclaration(callee))
        LLVMRemoveCallSiteEnumAttribute(call, LLVMAttributeFunctionIndex, memory_attribute());
    /* Only musttail is a tail call this early, and nothing may follow it. */
    const struct allocator *allocator = LLVMIsTailCall(call) ? NULL : allocator_called(call);
    if (!allocator)
        return;
    struct manifest *manifest = pass->manifest;
    PUSH(manifest->arena, manifest->probes, probe_at(pass, call));
    allocator_trace(&pass->hooks, allocator, call, (uint32_t)manifest->probes.len - 1);
}

/* A region ends before a call, which may make accesses of its own or never return. */
static void trace_instruction(struct pass *pass, LLVMValueRef instruction)
{
    struct memory_access found[2];
    unsigned count = find_accesses(pass->layout, instruction, found);
    if (pass->region_length + count > TRACE_REGION_PROBES)
        end_region(pass, instruction);
    for (unsigned i = 0; i < count; i++)
        pass->region[pass->region_length++] = found[i];

    const char *callee = callee_name(instruction);
    bool is_call = LLVMIsACallInst(instruction) &&
                   (!starts_with(callee, "llvm.") || equal(callee, "llvm.trap"));
    if (is_call || LLVMIsATerminatorInst(instruction))
        end_region(pass, instruction);
    if (is_call)
        trace_call(pass, instruction);
}

/* An ifunc resolver may run before thread-local storage exists. */
static bool is_resolver(LLVMModuleRef module, LLVMValueRef function)
{
    for (LLVMValueRef i = LLVMGetFirstGlobalIFunc(module); i; i = LLVMGetNextGlobalIFunc(i))
        if (LLVMGetGlobalIFuncResolver(i) == function)
            return true;
    return false;
}

static void trace_function(struct pass *pass, LLVMValueRef function)
{
    if (LLVMIsDeclaration(function) || hooks_own(function) ||
        is_resolver(pass->hooks.module, function))
        return;
    size_t length;
    pass->function = manifest_string(pass->manifest, LLVMGetValueName2(function, &length));
    LLVMRemoveEnumAttributeAtIndex(function, LLVMAttributeFunctionIndex, memory_attribute());
    for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function); block;
         block = LLVMGetNextBasicBlock(block))
        for (LLVMValueRef at = LLVMGetFirstInstruction(block), next; at; at = next) {
            next = LLVMGetNextInstruction(at);
            trace_instruction(pass, at);
        }
    arms_flush(&pass->arms, &pass->hooks);
}

static const char *trace_module(LLVMModuleRef module, void *context)
{
    struct manifest *manifest = context;
    struct pass pass = {manifest, .layout = LLVMGetModuleDataLayout(module)};
    if (!hooks_start(&pass.hooks, manifest->arena, module))
        return "the tracer is not built for its target";
    for (LLVMValueRef f = LLVMGetFirstFunction(module); f; f = LLVMGetNextFunction(f))
        trace_function(&pass, f);
    struct text bytes = manifest_bytes(manifest);
    hooks_finish(&pass.hooks, &bytes);
    return NULL;
}

const char *instrument_bitcode(const char *path, struct manifest *manifest)
{
    return bitcode_rewrite(path, trace_module, manifest);
}
