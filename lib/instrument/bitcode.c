#include "instrument/bitcode.h"

#include <llvm-c/BitReader.h>
#include <llvm-c/BitWriter.h>
#include <stdbool.h>
#include <stddef.h>

static LLVMModuleRef read_module(LLVMContextRef context, const char *path)
{
    LLVMMemoryBufferRef buffer;
    LLVMModuleRef module = NULL;
    char *message = NULL;
    if (LLVMCreateMemoryBufferWithContentsOfFile(path, &buffer, &message)) {
        LLVMDisposeMessage(message);
        return NULL;
    }
    bool failed = LLVMParseBitcodeInContext2(context, buffer, &module);
    LLVMDisposeMemoryBuffer(buffer);
    return failed ? NULL : module;
}

/* Without a handler, LLVM ends the process on an error. Each one also shows as a failed call. */
static void ignore_diagnostic(LLVMDiagnosticInfoRef info, void *context)
{
    (void)info, (void)context;
}

const char *bitcode_rewrite(const char *path, module_pass *pass, void *context)
{
    LLVMContextRef llvm = LLVMContextCreate();
    LLVMContextSetDiagnosticHandler(llvm, ignore_diagnostic, NULL);
    LLVMModuleRef module = read_module(llvm, path);
    const char *problem = module ? pass(module, context) : "clang's bitcode cannot be read";
    if (!problem && LLVMWriteBitcodeToFile(module, path))
        problem = "its bitcode cannot be written";
    LLVMContextDispose(llvm);
    return problem;
}
