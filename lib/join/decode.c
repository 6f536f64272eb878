/* LLVM-C gives an instruction only as text. Intel's syntax spells out the width: it is read from
 * lines like `add dword ptr [rdx + 4*rcx - 256], eax`. */
#include "join/decode.h"

#include <ctype.h>
#include <llvm-c/Disassembler.h>
#include <llvm-c/Target.h>

struct decoder decoder_open(void)
{
    LLVMInitializeX86TargetInfo();
    LLVMInitializeX86TargetMC();
    LLVMInitializeX86Disassembler();
    struct decoder decoder = {LLVMCreateDisasm("x86_64-linux-gnu", NULL, 0, NULL, NULL)};
    LLVMSetDisasmOptions(decoder.context, LLVMDisassembler_Option_AsmPrinterVariant);
    return decoder;
}

void decoder_close(struct decoder *decoder)
{
    LLVMDisasmDispose(decoder->context);
}

static uint32_t width_in(const char *text)
{
    static const struct {
        const char *word;
        uint32_t width;
    } widths[] = {{"zmmword ptr", 64}, {"ymmword ptr", 32}, {"xmmword ptr", 16}, {"tbyte ptr", 10},
                  {"qword ptr", 8},    {"dword ptr", 4},    {"word ptr", 2},     {"byte ptr", 1}};
    for (size_t i = 0; i < COUNT(widths); i++)
        if (strstr(text, widths[i].word))
            return widths[i].width;
    return 0;
}

static void read_term(const char *term, size_t length, bool is_negative, struct instruction *found)
{
    if (memchr(term, '*', length) || (found->base && !isdigit((unsigned char)*term))) {
        found->has_index = true;
    } else if (isdigit((unsigned char)*term)) {
        found->displacement = (is_negative ? -1 : 1) * strtoll(term, NULL, 10);
    } else {
        found->base = starts_with(term, "rsp")   ? BASE_STACK
                      : starts_with(term, "rip") ? BASE_CODE
                                                 : BASE_REGISTER;
        found->base_name = hash_bytes(0, term, length);
    }
}

static void read_address(const char *at, struct instruction *found)
{
    for (bool is_negative = false; *at && *at != ']';) {
        size_t length = strcspn(at, " +-]");
        if (length)
            read_term(at, length, is_negative, found);
        is_negative = length ? false : *at == ' ' ? is_negative : *at == '-';
        at += MAX(length, 1);
    }
}

/* Memory is written only as the first operand. */
static enum access access_in(const char *name, const char *text, const char *open)
{
    bool is_first = !memchr(text, ',', (size_t)(open - text));
    name += *name == 'v';
    if (!is_first || one_of(name, "cmp test push call jmp bt div idiv mul imul") ||
        (*name == 'f' && !strstr(name, "st")))
        return ACCESS_READ;
    bool only_writes = starts_with(name, "mov") || starts_with(name, "set") ||
                       strstr(name, "extr") || *name == 'f' || equal(name, "pop");
    return only_writes ? ACCESS_WRITE : ACCESS_READ_WRITE;
}

static size_t disassemble(const struct decoder *decoder, const struct segment *segment,
                          uint64_t address, char *text, size_t room)
{
    uint64_t offset = address - segment->start;
    return LLVMDisasmInstruction(decoder->context, (uint8_t *)segment->bytes + offset,
                                 segment->size - offset, address, text, room);
}

/* Whether the function starts with `push rbp; mov rbp, rsp`, after `endbr64` if it has one. */
static bool keeps_frame(const struct binary *binary, const struct segment *segment,
                        uint64_t address)
{
    const struct symbol *function = symbol_at(&binary->functions, address);
    if (!function || function->start < segment->start ||
        function->start + 8 > segment->start + segment->size)
        return false;
    const uint8_t *code = segment->bytes + (function->start - segment->start);
    code += memcmp(code, "\xf3\x0f\x1e\xfa", 4) == 0 ? 4 : 0;
    return memcmp(code, "\x55\x48\x89\xe5", 4) == 0;
}

struct instruction decode(const struct decoder *decoder, const struct binary *binary,
                          uint64_t address)
{
    char line[160], name[24] = "";
    const struct segment *segment = binary->is_x86 ? binary_segment(binary, address) : NULL;
    struct instruction found = {
        .length =
            segment ? (uint32_t)disassemble(decoder, segment, address, line, sizeof line) : 0};
    if (!found.length)
        return found;
    const char *text = line + strspn(line, " \t");
    /* A prefix may come as an instruction of its own. */
    if (one_of(text, "lock rep repne")) {
        found = decode(decoder, binary, address + found.length);
        found.length += found.length > 0;
        return found;
    }
    text += starts_with(text, "lock") ? strlen("lock") : 0;
    sscanf(text, "%23s", name);
    const char *open = strchr(text, '[');
    found.has_operand = open && !one_of(name, "lea nop") && !starts_with(name, "prefetch");
    found.uses_memory = found.has_operand || one_of(name, "push pop call ret leave rep") ||
                        starts_with(name, "prefetch");
    found.is_call = equal(name, "call");
    found.is_branch = *name == 'j' || one_of(name, "call ret");
    if (found.has_operand) {
        read_address(open + 1, &found);
        if (starts_with(open, "[rbp") && keeps_frame(binary, segment, address))
            found.base = BASE_STACK;
        found.width = width_in(text);
        found.access = access_in(name, text, open);
    }
    return found;
}

size_t decode_before(const struct decoder *decoder, const struct binary *binary, uint64_t address,
                     uint64_t *before, size_t most)
{
    enum { REACH = 64 };
    const struct line_row *row = binary_row(binary, address - MIN(address, REACH));
    const struct symbol *function = symbol_at(&binary->functions, address);
    size_t count = 0;
    /* A line's row starts on an instruction, and is nearer than the function's start. */
    for (uint64_t at = function ? MAX(function->start, row ? row->address : 0) : address;
         at < address;) {
        memmove(before + 1, before, MIN(count, most - 1) * sizeof *before);
        before[0] = at;
        count = MIN(count + 1, most);
        at += MAX(decode(decoder, binary, at).length, 1);
    }
    return count;
}
