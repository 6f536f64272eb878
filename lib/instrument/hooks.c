#include "instrument/hooks.h"

#include <llvm-c/Comdat.h>
#include <llvm-c/IRReader.h>
#include <llvm-c/Linker.h>

/* lib/runtime/tracer.c as textual IR, made by the build. */
extern const char tracer_ir[];

#define REGION_HOOK "cachefit_v1_region"
#define HEAP_HOOK "cachefit_v1_heap"
#define COUNTDOWN "cachefit_v1_countdown"
#define OWN_MARK "cachefit-tracer"

/* LLVM's encoding of `memory(argmem: read, inaccessiblemem: readwrite)`. */
enum { LEAVES_PROGRAM_MEMORY = 1 | 3 << 2 };

static LLVMAttributeRef attribute(const struct hooks *hooks, const char *name, uint64_t value)
{
    unsigned kind = LLVMGetEnumAttributeKindForName(name, strlen(name));
    return LLVMCreateEnumAttribute(hooks->context, kind, value);
}

static LLVMAttributeRef text_attribute(const struct hooks *hooks, const char *name,
                                       const char *value)
{
    return LLVMCreateStringAttribute(hooks->context, name, strlen(name), value, strlen(value));
}

static void mark_own(const struct hooks *hooks, LLVMValueRef function)
{
    LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                            text_attribute(hooks, OWN_MARK, ""));
}

bool hooks_own(LLVMValueRef function)
{
    return LLVMGetStringAttributeAtIndex(function, LLVMAttributeFunctionIndex, OWN_MARK,
                                         strlen(OWN_MARK));
}

/* The tracer's module flags would override the program's or clash with them, and the C interface
 * cannot remove any, so they are cut from the text. */
static LLVMModuleRef parse_tracer(const struct hooks *hooks, struct arena *arena)
{
    char *text = arena_strdup(arena, tracer_ir);
    for (char *line = strstr(text, "\n!llvm."); line; line = strstr(line + 1, "\n!llvm."))
        line[1] = ';';
    LLVMMemoryBufferRef buffer =
        LLVMCreateMemoryBufferWithMemoryRange(text, strlen(text), "tracer", true);
    LLVMModuleRef tracer = NULL;
    char *message = NULL;
    bool failed = LLVMParseIRInContext(hooks->context, buffer, &tracer, &message);
    LLVMDisposeMessage(message);
    return failed ? NULL : tracer;
}

/* One group holds all but the unit's constructor, so any linker keeps a single copy. */
static void group_tracer(const struct hooks *hooks, LLVMModuleRef tracer)
{
    LLVMComdatRef group = LLVMGetOrInsertComdat(tracer, REGION_HOOK);
    LLVMValueRef constructor = LLVMGetNamedFunction(tracer, "cachefit_load_unit");
    for (LLVMValueRef f = LLVMGetFirstFunction(tracer); f; f = LLVMGetNextFunction(f)) {
        if (LLVMIsDeclaration(f))
            continue;
        mark_own(hooks, f);
        if (f != constructor)
            LLVMSetComdat(f, group);
    }
    for (LLVMValueRef g = LLVMGetFirstGlobal(tracer); g; g = LLVMGetNextGlobal(g))
        if (LLVMGetLinkage(g) == LLVMWeakAnyLinkage)
            LLVMSetComdat(g, group);
}

static bool is_same_target(LLVMModuleRef a, LLVMModuleRef b)
{
    const char *target = LLVMGetTarget(a);
    return strncmp(target, LLVMGetTarget(b), strcspn(target, "-") + 1) == 0 &&
           equal(LLVMGetDataLayoutStr(a), LLVMGetDataLayoutStr(b));
}

bool hooks_start(struct hooks *hooks, struct arena *arena, LLVMModuleRef module)
{
    LLVMContextRef context = LLVMGetModuleContext(module);
    *hooks = (struct hooks){module, context, .int32 = LLVMInt32TypeInContext(context),
                            .int64 = LLVMInt64TypeInContext(context),
                            .pointer = LLVMPointerTypeInContext(context, 0)};
    LLVMModuleRef tracer = parse_tracer(hooks, arena);
    if (!tracer || !is_same_target(module, tracer))
        return false;
    LLVMSetTarget(tracer, LLVMGetTarget(module));
    group_tracer(hooks, tracer);
    if (LLVMLinkModules2(module, tracer))
        return false;
    hooks->handle = LLVMGetNamedGlobal(module, "cachefit_unit");
    hooks->builder = LLVMCreateBuilderInContext(context);
    return true;
}

void hooks_finish(struct hooks *hooks, const struct text *manifest)
{
    LLVMValueRef bytes =
        LLVMConstStringInContext(hooks->context, manifest->bytes, (unsigned)manifest->len, true);
    LLVMValueRef unit = LLVMAddGlobal(hooks->module, LLVMTypeOf(bytes), "cachefit.manifest");
    LLVMSetInitializer(unit, bytes);
    LLVMSetGlobalConstant(unit, true);
    LLVMSetLinkage(unit, LLVMPrivateLinkage);
    LLVMSetAlignment(unit, _Alignof(struct trace_unit));

    LLVMValueRef members[] = {unit, LLVMConstNull(hooks->int32)};
    LLVMTypeRef type = LLVMGlobalGetValueType(hooks->handle);
    LLVMSetInitializer(hooks->handle, LLVMConstNamedStruct(type, members, COUNT(members)));
    LLVMSetLinkage(hooks->handle, LLVMInternalLinkage);
    LLVMDisposeBuilder(hooks->builder);
}

static LLVMMetadataRef string_node(const struct hooks *hooks, const char *string)
{
    return LLVMMDStringInContext2(hooks->context, string, strlen(string));
}

static LLVMMetadataRef triple(const struct hooks *hooks, LLVMMetadataRef a, LLVMMetadataRef b,
                              LLVMMetadataRef c)
{
    return LLVMMDNodeInContext2(hooks->context, (LLVMMetadataRef[]){a, b, c}, 3);
}

static void set_metadata(const struct hooks *hooks, LLVMValueRef instruction, const char *kind,
                         LLVMMetadataRef node)
{
    LLVMSetMetadata(instruction, LLVMGetMDKindIDInContext(hooks->context, kind, strlen(kind)),
                    LLVMMetadataAsValue(hooks->context, node));
}

/* A type of its own tells alias analysis that the program's stores leave the countdown alone. */
static LLVMValueRef on_countdown(const struct hooks *hooks, LLVMValueRef instruction)
{
    LLVMMetadataRef zero = LLVMValueAsMetadata(LLVMConstNull(hooks->int64));
    LLVMMetadataRef name = string_node(hooks, "Simple C/C++ TBAA");
    LLVMMetadataRef root = LLVMMDNodeInContext2(hooks->context, &name, 1);
    LLVMMetadataRef any = triple(hooks, string_node(hooks, "omnipotent char"), root, zero);
    LLVMMetadataRef type = triple(hooks, string_node(hooks, COUNTDOWN), any, zero);
    set_metadata(hooks, instruction, "tbaa", triple(hooks, type, type, zero));
    return instruction;
}

static void mark_unlikely(const struct hooks *hooks, LLVMValueRef branch)
{
    LLVMMetadataRef taken = LLVMValueAsMetadata(LLVMConstInt(hooks->int32, 1, false));
    LLVMMetadataRef skipped = LLVMValueAsMetadata(LLVMConstInt(hooks->int32, 2000, false));
    set_metadata(hooks, branch, "prof",
                 triple(hooks, string_node(hooks, "branch_weights"), taken, skipped));
}

static LLVMValueRef call(LLVMBuilderRef builder, LLVMValueRef function, LLVMValueRef *arguments,
                         unsigned count)
{
    return LLVMBuildCall2(builder, LLVMGlobalGetValueType(function), function, arguments, count,
                          "");
}

static LLVMValueRef call_tracer(const struct hooks *hooks, LLVMBuilderRef builder,
                                LLVMValueRef ticker, LLVMValueRef left)
{
    LLVMValueRef arguments[3 + MAX_REGION_VALUES] = {left, hooks->handle};
    unsigned count = 2;
    for (unsigned i = 1; i < LLVMCountParams(ticker); i++)
        arguments[count++] = LLVMGetParam(ticker, i);
    LLVMValueRef next =
        call(builder, LLVMGetNamedFunction(hooks->module, REGION_HOOK), arguments, count);
    /* The negative cost offsets the countdown, so that functions are inlined much as usual. */
    LLVMAttributeRef attributes[] = {
        attribute(hooks, "memory", LEAVES_PROGRAM_MEMORY), attribute(hooks, "nounwind", 0),
        attribute(hooks, "willreturn", 0), text_attribute(hooks, "call-inline-cost", "-15")};
    for (size_t i = 0; i < COUNT(attributes); i++)
        LLVMAddCallSiteAttribute(next, LLVMAttributeFunctionIndex, attributes[i]);
    return next;
}

/* left = countdown - accesses; if (left < 0) left = tracer(left, ...); countdown = left; */
static void build_ticker(const struct hooks *hooks, LLVMValueRef ticker)
{
    LLVMBasicBlockRef blocks[3];
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = LLVMAppendBasicBlockInContext(hooks->context, ticker, "");
    LLVMValueRef countdown = LLVMGetNamedGlobal(hooks->module, COUNTDOWN), left[2];
    LLVMBuilderRef builder = LLVMCreateBuilderInContext(hooks->context);

    LLVMPositionBuilderAtEnd(builder, blocks[0]);
    LLVMValueRef before = on_countdown(hooks, LLVMBuildLoad2(builder, hooks->int64, countdown, ""));
    left[0] = LLVMBuildSub(builder, before, LLVMGetParam(ticker, 0), "");
    LLVMValueRef due = LLVMBuildICmp(builder, LLVMIntSLT, left[0], LLVMConstNull(hooks->int64), "");
    mark_unlikely(hooks, LLVMBuildCondBr(builder, due, blocks[1], blocks[2]));

    LLVMPositionBuilderAtEnd(builder, blocks[1]);
    left[1] = call_tracer(hooks, builder, ticker, left[0]);
    LLVMBuildBr(builder, blocks[2]);

    LLVMPositionBuilderAtEnd(builder, blocks[2]);
    LLVMValueRef after = LLVMBuildPhi(builder, hooks->int64, "");
    LLVMAddIncoming(after, left, blocks, COUNT(left));
    on_countdown(hooks, LLVMBuildStore(builder, after, countdown));
    LLVMBuildRetVoid(builder);
    LLVMDisposeBuilder(builder);
}

/* The C interface cannot split a basic block, but inlining this function does. */
static LLVMValueRef make_ticker(const struct hooks *hooks, unsigned value_count)
{
    LLVMTypeRef parameters[2 + MAX_REGION_VALUES] = {hooks->int64, hooks->int32};
    for (unsigned i = 0; i < value_count; i++)
        parameters[2 + i] = hooks->int64;
    LLVMTypeRef type =
        LLVMFunctionType(LLVMVoidTypeInContext(hooks->context), parameters, 2 + value_count, false);
    LLVMValueRef ticker = LLVMAddFunction(hooks->module, "cachefit.tick", type);
    LLVMSetLinkage(ticker, LLVMInternalLinkage);
    LLVMAddAttributeAtIndex(ticker, LLVMAttributeFunctionIndex,
                            attribute(hooks, "alwaysinline", 0));
    mark_own(hooks, ticker);
    build_ticker(hooks, ticker);
    return ticker;
}

struct tick hooks_tick(const struct hooks *hooks, uint32_t first_probe, uint32_t probe_count)
{
    return (struct tick){{LLVMConstInt(hooks->int64, probe_count, false),
                          LLVMConstInt(hooks->int32, first_probe, false)},
                         2};
}

void hooks_call_region(struct hooks *hooks, const struct tick *tick)
{
    unsigned value_count = tick->count - 2;
    if (!hooks->tickers[value_count])
        hooks->tickers[value_count] = make_ticker(hooks, value_count);
    call(hooks->builder, hooks->tickers[value_count], (LLVMValueRef *)tick->arguments, tick->count);
}

void hooks_call_heap(struct hooks *hooks, uint32_t probe, LLVMValueRef old, LLVMValueRef block,
                     LLVMValueRef size)
{
    LLVMValueRef nothing = LLVMConstNull(hooks->pointer);
    LLVMValueRef arguments[] = {hooks->handle, LLVMConstInt(hooks->int32, probe, false),
                                old ? old : nothing, block ? block : nothing, size};
    LLVMValueRef made = call(hooks->builder, LLVMGetNamedFunction(hooks->module, HEAP_HOOK),
                             arguments, COUNT(arguments));
    /* Merged with another, it would lose its line, and the call stack with it. */
    LLVMAddCallSiteAttribute(made, LLVMAttributeFunctionIndex, attribute(hooks, "nomerge", 0));
}
