/* What an instruction of unoptimised IR reads or writes, in terms of structs. */
#ifndef INSTRUMENT_ACCESS_H
#define INSTRUMENT_ACCESS_H

#include "model/site.h"

#include <llvm-c/Core.h>
#include <llvm-c/Target.h>

enum { MAX_INDEXES = 8 };

/* A position in a struct. */
struct holder {
    const char *name; /* as in the source; NULL if there is no struct */
    uint64_t size;
    int64_t offset; /* with the variable array indexes at 0 */
};

struct scaled_index {
    LLVMValueRef index;
    uint64_t stride;
};

struct memory_access {
    LLVMValueRef pointer;
    LLVMValueRef located; /* the instruction whose source position stands for the access */
    enum access access;
    uint64_t width;
    LLVMValueRef length; /* the width, if it is not constant */
    bool is_bulk, is_bit_field;
    unsigned bit; /* where a bit-field starts, from `pointer`; the offsets include whole bytes */

    struct holder outer, inner;
    bool outer_is_variable;                   /* `outer.name` is that of a global, not its type */
    struct scaled_index indexes[MAX_INDEXES]; /* these add to `outer.offset` */
    unsigned index_count;
};

/* Finds the instruction's accesses, less those to plain local variables; returns their number. */
unsigned find_accesses(LLVMTargetDataRef layout, LLVMValueRef instruction,
                       struct memory_access found[2]);

/* The name of the function that the instruction calls, or "". */
const char *callee_name(LLVMValueRef instruction);

#endif
