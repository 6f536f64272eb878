/* The tracer as traced code sees it: its code in the module, and the calls to it. */
#ifndef INSTRUMENT_HOOKS_H
#define INSTRUMENT_HOOKS_H

#include "base/text.h"
#include "runtime/tracer.h"

#include <llvm-c/Core.h>

/* A probe passes up to three values. */
enum { MAX_REGION_VALUES = 3 * TRACE_REGION_PROBES };

/* What a region tells the tracer: its number of probes, its first probe, then its values. */
struct tick {
    LLVMValueRef arguments[2 + MAX_REGION_VALUES];
    unsigned count;
};

struct hooks {
    LLVMModuleRef module;
    LLVMContextRef context;
    LLVMBuilderRef builder; /* calls are inserted at its position */
    LLVMTypeRef int32, int64, pointer;
    LLVMValueRef handle;
    LLVMValueRef tickers[MAX_REGION_VALUES + 1]; /* by number of values */
};

/* Links the tracer into the module. Fails silently if the module is for another target. */
bool hooks_start(struct hooks *hooks, struct arena *arena, LLVMModuleRef module);
/* Embeds the unit's description, and releases the builder. */
void hooks_finish(struct hooks *hooks, const struct text *manifest);

/* Whether the function is ours rather than the program's. */
bool hooks_own(LLVMValueRef function);

/* A tick without its values, which are 64-bit integers. */
struct tick hooks_tick(const struct hooks *hooks, uint32_t first_probe, uint32_t probe_count);

/* The two calls that lib/runtime/tracer.c describes. `size` is a 64-bit integer. */
void hooks_call_region(struct hooks *hooks, const struct tick *tick);
void hooks_call_heap(struct hooks *hooks, uint32_t probe, LLVMValueRef old, LLVMValueRef block,
                     LLVMValueRef size);

#endif
