/* Before optimisation, each `.`, `->` and `[]` of an expression is one GEP, so walking from an
 * access back along its GEPs retraces the expression. Only on a global do steps go missing: clang
 * folds away those that add nothing to the address. */
#include "instrument/access.h"

#include "base/text.h"

static const char *name_of(LLVMValueRef value)
{
    size_t length;
    return LLVMGetValueName2(value, &length);
}

const char *callee_name(LLVMValueRef instruction)
{
    LLVMValueRef callee = LLVMIsACallInst(instruction) ? LLVMGetCalledValue(instruction) : NULL;
    return callee && LLVMIsAFunction(callee) ? name_of(callee) : "";
}

static bool is_gep(LLVMValueRef value)
{
    return LLVMIsAGetElementPtrInst(value) ||
           (LLVMIsAConstantExpr(value) && LLVMGetConstOpcode(value) == LLVMGetElementPtr);
}

static bool is_kind(LLVMTypeRef type, LLVMTypeKind kind)
{
    return LLVMGetTypeKind(type) == kind;
}

/* Clang's names are "struct.NAME" and "union.NAME". */
static const char *record_name(LLVMTypeRef type)
{
    const char *name = is_kind(type, LLVMStructTypeKind) ? LLVMGetStructName(type) : NULL;
    const char *dot = name && !LLVMIsOpaqueStruct(type) ? strchr(name, '.') : NULL;
    return dot ? dot + 1 : NULL;
}

static LLVMValueRef origin_of(LLVMValueRef pointer)
{
    while (is_gep(pointer) || starts_with(callee_name(pointer), "llvm.threadlocal.address"))
        pointer = LLVMGetOperand(pointer, 0);
    return pointer;
}

/* The way from some pointer on the chain to the access. */
struct walk {
    LLVMTargetDataRef layout;
    struct memory_access *access;
    bool on_global;
    int64_t offset;
    unsigned index_count;
    LLVMTypeRef outer_type;
};

static void set_outer(struct walk *walk, LLVMTypeRef type, const char *name)
{
    if (walk->offset < 0 || walk->offset > INT32_MAX)
        return;
    walk->outer_type = type;
    walk->access->outer =
        (struct holder){name, LLVMABISizeOfType(walk->layout, type), walk->offset};
    walk->access->index_count = walk->index_count;
}

static void pass_field(struct walk *walk, LLVMValueRef gep, LLVMTypeRef type, LLVMValueRef index)
{
    unsigned element = (unsigned)LLVMConstIntGetZExtValue(index);
    walk->offset += (int64_t)LLVMOffsetOfElement(walk->layout, type, element);
    if (!record_name(type))
        return;
    set_outer(walk, type, record_name(type));
    if (walk->access->inner.name)
        return;
    walk->access->inner = walk->access->outer;
    /* A store is at its `=`, but the GEP is at the field's name. */
    if (LLVMIsAInstruction(gep) && LLVMGetDebugLocLine(gep))
        walk->access->located = gep;
}

static bool pass_element(struct walk *walk, LLVMTypeRef element, LLVMValueRef index)
{
    uint64_t stride = LLVMABISizeOfType(walk->layout, element);
    const struct memory_access *access = walk->access;
    bool is_whole_copy = access->is_bulk && access->width == stride && !access->outer.name;
    if (record_name(element) && (walk->on_global || is_whole_copy))
        set_outer(walk, element, record_name(element));
    if (LLVMIsAConstantInt(index))
        walk->offset += (int64_t)((uint64_t)LLVMConstIntGetSExtValue(index) * stride);
    else if (walk->index_count < MAX_INDEXES)
        walk->access->indexes[walk->index_count++] = (struct scaled_index){index, stride};
    else
        return false;
    return true;
}

/* Passes the operands from `operand` on, last first; `type` is what that operand selects in. */
static bool pass_operands(struct walk *walk, LLVMValueRef gep, int operand, LLVMTypeRef type)
{
    if (operand == LLVMGetNumOperands(gep))
        return true;
    LLVMValueRef index = LLVMGetOperand(gep, operand);
    if (!is_kind(type, LLVMStructTypeKind))
        return pass_operands(walk, gep, operand + 1, LLVMGetElementType(type)) &&
               pass_element(walk, LLVMGetElementType(type), index);
    LLVMTypeRef field = LLVMStructGetTypeAtIndex(type, (unsigned)LLVMConstIntGetZExtValue(index));
    if (!pass_operands(walk, gep, operand + 1, field))
        return false;
    pass_field(walk, gep, type, index);
    return true;
}

/* Pointer arithmetic stays inside a field only if it starts from an array. */
static bool stays_inside(const struct walk *walk, LLVMValueRef gep)
{
    LLVMValueRef base = LLVMGetOperand(gep, 0);
    return LLVMIsNull(LLVMGetOperand(gep, 1)) || walk->on_global ||
           (is_gep(base) && is_kind(LLVMGetGEPSourceElementType(base), LLVMArrayTypeKind));
}

static bool pass_gep(struct walk *walk, LLVMValueRef gep)
{
    LLVMTypeRef type = LLVMGetGEPSourceElementType(gep);
    return LLVMGetNumOperands(gep) > 1 && pass_operands(walk, gep, 2, type) &&
           pass_element(walk, type, LLVMGetOperand(gep, 1)) && stays_inside(walk, gep);
}

/* An initialised global often has an unnamed type, shaped after its value. */
static void pass_global(struct walk *walk, LLVMValueRef global)
{
    LLVMTypeRef whole = LLVMGlobalGetValueType(global), type = whole;
    while (is_kind(type, LLVMArrayTypeKind))
        type = LLVMGetElementType(type);
    if (!is_kind(type, LLVMStructTypeKind) || type == walk->outer_type)
        return;
    if (record_name(type)) {
        set_outer(walk, type, record_name(type));
    } else if (LLVMIsLiteralStruct(type)) {
        set_outer(walk, whole, name_of(global));
        walk->access->outer_is_variable = walk->outer_type == whole;
    }
}

/* Returns whether the access is worth tracing. */
static bool locate(LLVMTargetDataRef layout, struct memory_access *access)
{
    LLVMValueRef pointer = access->pointer, origin = origin_of(pointer);
    LLVMTypeRef type = LLVMTypeOf(pointer);
    if (!is_kind(type, LLVMPointerTypeKind) || LLVMGetPointerAddressSpace(type) != 0)
        return false;
    struct walk walk = {layout, access, .on_global = LLVMIsAGlobalVariable(origin) != NULL,
                        .offset = access->bit / 8};
    while (is_gep(pointer) && pass_gep(&walk, pointer))
        pointer = LLVMGetOperand(pointer, 0);
    if (walk.on_global && !is_gep(pointer))
        pass_global(&walk, origin);
    return !LLVMIsAAllocaInst(origin) || access->inner.name || access->is_bit_field;
}

/* Bit-fields share their GEP. The shifts and masks tell them apart, and clang's names for those
 * values tell them from the program's own arithmetic. */

static bool is_named(LLVMValueRef value, const char *prefix)
{
    return value && LLVMIsAInstruction(value) && starts_with(name_of(value), prefix);
}

static LLVMValueRef user_of(LLVMValueRef value)
{
    LLVMUseRef use = LLVMGetFirstUse(value);
    return use ? LLVMGetUser(use) : NULL;
}

static uint64_t constant_operand(LLVMValueRef instruction)
{
    LLVMValueRef value = LLVMGetOperand(instruction, 1);
    if (!LLVMIsAConstantInt(value))
        return 0;
    if (LLVMGetIntTypeWidth(LLVMTypeOf(value)) > 64)
        value =
            LLVMConstTrunc(value, LLVMInt64TypeInContext(LLVMGetTypeContext(LLVMTypeOf(value))));
    return LLVMConstIntGetZExtValue(value);
}

/* Writing a bit-field first loads its neighbours, which is no read in the source. */
static bool is_part_of_write(LLVMValueRef load)
{
    LLVMValueRef cleared = user_of(load);
    return is_named(cleared, "bf.clear") && is_named(user_of(cleared), "bf.set") &&
           LLVMGetOperand(user_of(cleared), 0) == cleared;
}

static unsigned first_bit_read(LLVMValueRef load)
{
    LLVMValueRef shift = user_of(load);
    uint64_t left = 0;
    if (is_named(shift, "bf.shl")) {
        left = constant_operand(shift);
        shift = user_of(shift);
    }
    bool shifts_right = is_named(shift, "bf.lshr") || is_named(shift, "bf.ashr");
    return shifts_right ? (unsigned)(constant_operand(shift) - left) : 0;
}

static unsigned first_bit_written(LLVMValueRef merged)
{
    uint64_t written = ~constant_operand(LLVMGetOperand(merged, 0));
    return written ? (unsigned)__builtin_ctzll(written) : 64;
}

/* Bit-fields at the start of a struct have no GEP. They keep this offset, with no struct, and the
 * join finds theirs from the source line. */
static void set_bit_field(struct memory_access *access, unsigned bit)
{
    access->is_bit_field = true;
    access->bit = bit;
    access->outer.offset = bit / 8;
    access->width = 1;
}

static bool describe_scalar(LLVMTargetDataRef layout, LLVMValueRef instruction,
                            struct memory_access *access)
{
    LLVMOpcode opcode = LLVMGetInstructionOpcode(instruction);
    LLVMValueRef value = instruction;
    *access = (struct memory_access){.located = instruction};
    if (opcode == LLVMLoad) {
        access->access = ACCESS_READ;
    } else if (opcode == LLVMStore) {
        access->access = ACCESS_WRITE;
        value = LLVMGetOperand(instruction, 0);
    } else if (opcode == LLVMAtomicRMW || opcode == LLVMAtomicCmpXchg) {
        access->access = ACCESS_READ_WRITE;
        value = LLVMGetOperand(instruction, 1);
    } else {
        return false;
    }
    access->pointer = LLVMGetOperand(instruction, opcode == LLVMStore);
    access->width = LLVMStoreSizeOfType(layout, LLVMTypeOf(value));
    if (opcode == LLVMLoad && is_named(value, "bf.load")) {
        set_bit_field(access, first_bit_read(value));
        return !is_part_of_write(value);
    }
    if (opcode == LLVMStore && is_named(value, "bf.set"))
        set_bit_field(access, first_bit_written(value));
    return true;
}

/* With -fno-builtin or _FORTIFY_SOURCE these are ordinary calls, the latter to "NAME.inline". */
static bool calls(LLVMValueRef instruction, const char *function)
{
    const char *name = callee_name(instruction);
    name += starts_with(name, "llvm.") ? strlen("llvm.") : 0;
    if (!starts_with(name, function) || LLVMGetNumArgOperands(instruction) < 3)
        return false;
    char after = name[strlen(function)];
    return (!after || after == '.') &&
           is_kind(LLVMTypeOf(LLVMGetOperand(instruction, 2)), LLVMIntegerTypeKind);
}

static bool describe_bulk(LLVMTargetDataRef layout, LLVMValueRef call, enum access kind,
                          struct memory_access *access)
{
    LLVMValueRef length = LLVMGetOperand(call, 2);
    *access = (struct memory_access){LLVMGetOperand(call, kind == ACCESS_READ), call, kind,
                                     .is_bulk = true};
    if (LLVMIsAConstantInt(length))
        access->width = LLVMConstIntGetZExtValue(length);
    else
        access->length = length;
    return (access->width || access->length) && locate(layout, access);
}

unsigned find_accesses(LLVMTargetDataRef layout, LLVMValueRef instruction,
                       struct memory_access found[2])
{
    bool copies = calls(instruction, "memcpy") || calls(instruction, "memmove");
    if (!copies && !calls(instruction, "memset"))
        return describe_scalar(layout, instruction, found) && locate(layout, found);
    unsigned count = copies && describe_bulk(layout, instruction, ACCESS_READ, found);
    return count + describe_bulk(layout, instruction, ACCESS_WRITE, found + count);
}
