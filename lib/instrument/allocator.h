/* Calls to the C library's allocator. */
#ifndef INSTRUMENT_ALLOCATOR_H
#define INSTRUMENT_ALLOCATOR_H

#include "instrument/hooks.h"

struct allocator;

/* The function of the malloc family that the instruction calls, or NULL. */
const struct allocator *allocator_called(LLVMValueRef instruction);

/* Makes the call report what it allocates and frees. */
void allocator_trace(struct hooks *hooks, const struct allocator *allocator, LLVMValueRef call,
                     uint32_t probe);

#endif
