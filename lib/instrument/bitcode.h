/* Reads a file of bitcode, has a pass change it, and writes it back. */
#ifndef INSTRUMENT_BITCODE_H
#define INSTRUMENT_BITCODE_H

#include <llvm-c/Core.h>

/* Both return NULL, or the reason why they could not. */
typedef const char *module_pass(LLVMModuleRef module, void *context);
const char *bitcode_rewrite(const char *path, module_pass *pass, void *context);

#endif
