/* What an x86-64 instruction does with memory. */
#ifndef JOIN_DECODE_H
#define JOIN_DECODE_H

#include "join/binary.h"

enum base { BASE_NONE, BASE_STACK, BASE_CODE, BASE_REGISTER };

struct instruction {
    uint32_t length;  /* 0 if it cannot be decoded */
    bool uses_memory; /* also the stack's, as a call does */
    bool has_operand; /* it names memory, and the rest applies */
    bool has_index, is_branch, is_call;
    enum base base;
    uint64_t base_name; /* a hash of the register's */
    int64_t displacement;
    uint32_t width;
    enum access access;
};

struct decoder {
    void *context;
};

struct decoder decoder_open(void);
void decoder_close(struct decoder *decoder);

struct instruction decode(const struct decoder *decoder, const struct binary *binary,
                          uint64_t address);

/* Fills `before` with the addresses of the instructions ahead of this one in its function, nearest
 * first, and returns their number. */
size_t decode_before(const struct decoder *decoder, const struct binary *binary, uint64_t address,
                     uint64_t *before, size_t most);

#endif
