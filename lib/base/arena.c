#include "base/arena.h"

#include "base/diag.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* An allocation above LARGE has a block to itself, so that it can grow through realloc. */
enum { BLOCK_SIZE = 256 * 1024, LARGE = 32 * 1024 };

struct arena_block {
    struct arena_block *next, *previous;
    alignas(max_align_t) char bytes[];
};

static void *require(void *memory)
{
    if (!memory) {
        fail("out of memory");
        exit(2);
    }
    return memory;
}

static char *add_block(struct arena *arena, size_t size)
{
    struct arena_block *block =
        require(size < SIZE_MAX / 2 ? calloc(1, sizeof *block + size) : NULL);
    block->next = arena->blocks;
    if (block->next)
        block->next->previous = block;
    arena->blocks = block;
    return block->bytes;
}

void *arena_alloc(struct arena *arena, size_t size)
{
    if (size > LARGE)
        return add_block(arena, size);
    size = (size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    if (!arena->next || size > (size_t)(arena->end - arena->next)) {
        arena->next = add_block(arena, BLOCK_SIZE);
        arena->end = arena->next + BLOCK_SIZE;
    }
    arena->next += size;
    return arena->next - size;
}

void *arena_array(struct arena *arena, size_t count, size_t size)
{
    return arena_alloc(arena, size && count > SIZE_MAX / size ? SIZE_MAX : count * size);
}

void *arena_grow(struct arena *arena, void *old, size_t old_size, size_t size)
{
    if (old_size <= LARGE) {
        void *grown = arena_alloc(arena, size);
        return old_size ? memcpy(grown, old, old_size) : grown;
    }
    struct arena_block *block = (void *)((char *)old - offsetof(struct arena_block, bytes));
    block = require(realloc(block, sizeof *block + size));
    if (block->next)
        block->next->previous = block;
    *(block->previous ? &block->previous->next : &arena->blocks) = block;
    return block->bytes;
}

char *arena_copy(struct arena *arena, const void *bytes, size_t size)
{
    char *copy = arena_alloc(arena, size + 1);
    return size ? memcpy(copy, bytes, size) : copy;
}

char *arena_strdup(struct arena *arena, const char *text)
{
    return arena_copy(arena, text, strlen(text));
}

char *arena_vprintf(struct arena *arena, const char *format, va_list args)
{
    va_list again;
    va_copy(again, args);
    int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    size_t size = length < 0 ? 1 : (size_t)length + 1;
    char *text = arena_alloc(arena, size);
    vsnprintf(text, size, format, args);
    return text;
}

char *arena_printf(struct arena *arena, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *text = arena_vprintf(arena, format, args);
    va_end(args);
    return text;
}

void arena_free(struct arena *arena)
{
    for (struct arena_block *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        free(block);
    }
    *arena = (struct arena){0};
}

void arena_reset(struct arena *arena)
{
    struct arena_block *only = arena->blocks;
    if (!only || only->next || !arena->next) {
        arena_free(arena);
        return;
    }
    memset(only->bytes, 0, (size_t)(arena->next - only->bytes));
    arena->next = only->bytes;
}
