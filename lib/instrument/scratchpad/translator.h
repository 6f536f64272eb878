/* What the files of the pass share. */
#ifndef INSTRUMENT_SCRATCHPAD_TRANSLATOR_H
#define INSTRUMENT_SCRATCHPAD_TRANSLATOR_H

#include "base/text.h"

#include <llvm-c/Core.h>
#include <llvm-c/Target.h>

/* The translated functions lie in this section, which tells them from all others at run time. */
#define SECTION "cachefit_translated"

struct translator {
    LLVMModuleRef module;
    LLVMTargetDataRef layout;
    LLVMBuilderRef builder;
    LLVMTypeRef pointer, size, integer, nothing;
    bool is_freestanding;
    const char *problem;
};

/* Declares cf_scratchpad_NAME; and calls it at the builder's place. */
LLVMValueRef runtime_function(struct translator *t, const char *name, LLVMTypeRef type);
LLVMValueRef call_runtime(struct translator *t, const char *name, LLVMTypeRef result,
                          LLVMValueRef *arguments, unsigned count);

/* Whether the pointer is plainly into a variable or a constant. */
bool is_never_heap(LLVMValueRef pointer);

/* calls.c */
void translate_call(struct translator *t, LLVMValueRef call);
/* For a handler that is installed through a function pointer. */
void replace_addresses(struct translator *t);
bool is_only_called(LLVMValueRef function);
/* Lets other code call the function, if it can. */
void add_doors(struct translator *t, LLVMValueRef function);

#endif
