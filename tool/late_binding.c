/* Loads libclang or LLVM when a stub is first called. See cmake/LateBinding.cmake. */
#include "options.h"

#include "base/diag.h"

#include <dlfcn.h>

#if defined LIBCLANG_NAME && defined LIBLLVM_NAME
struct slot {
    void *target;
    char name[];
};

__attribute__((used)) void *bind_late(struct slot *slot)
{
    const char *name = starts_with(slot->name, "LLVM") ? LIBLLVM_NAME : LIBCLANG_NAME;
    void *library = dlopen(name, RTLD_LAZY);
    slot->target = library ? dlsym(library, slot->name) : NULL;
    if (slot->target)
        return slot->target;
    fail("cannot load LLVM: %s", dlerror());
    exit(STATUS_FAILED);
}
#endif
