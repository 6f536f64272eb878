/* The miss rate of each large block, from every access of a run, for checking `advise --polluters`.
 * Build the program with -fsanitize-coverage=func,trace-loads,trace-stores, and link it with this and
 * --wrap for malloc, calloc, realloc and aligned_alloc. The caches are those of machine.json. Blocks
 * of the sizes that RESTRICT lists keep to an eighth of the sets.
 *
 * It writes truth.txt: for each block its size, first-level misses, last-level misses and calls. */
#include <execinfo.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST = 1 << 16, MOST_BLOCKS = 1 << 14, FRAMES = 16, FIRST_SETS = 64, LAST_SETS = 2048 };

static struct block {
    uintptr_t start, size;
    long requests, misses;
    int is_restricted, depth;
    void *frames[FRAMES];
} blocks[MOST_BLOCKS];
static int count;
static uint64_t first[FIRST_SETS][8], last[LAST_SETS][16];

static int hits(uint64_t *set, int ways, uint64_t line)
{
    int way = 0;
    while (way < ways - 1 && set[way] != line)
        way++;
    int is_hit = set[way] == line;
    for (; way; way--)
        set[way] = set[way - 1];
    set[0] = line;
    return is_hit;
}

static void touch(const void *address)
{
    uint64_t line = (uintptr_t)address / 64;
    if (hits(first[line % FIRST_SETS], 8, line))
        return;
    struct block none = {0}, *block = &none;
    for (int i = count; block == &none && i-- > 0;)
        if ((uintptr_t)address - blocks[i].start < blocks[i].size)
            block = &blocks[i];
    block->requests++;
    block->misses += !hits(last[line % (LAST_SETS / (block->is_restricted ? 8 : 1))], 16, line);
}

#define HOOKS(size)                                                                                \
    void __sanitizer_cov_load##size(const void *address) { touch(address); }                       \
    void __sanitizer_cov_store##size(const void *address) { touch(address); }
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)

static void *note(void *memory, size_t size)
{
    char word[32];
    if (!memory || size < LEAST || count == MOST_BLOCKS)
        return memory;
    snprintf(word, sizeof word, " %zu ", size);
    blocks[count] = (struct block){(uintptr_t)memory, size,
                                   .is_restricted = getenv("RESTRICT") && strstr(getenv("RESTRICT"), word)};
    blocks[count].depth = backtrace(blocks[count].frames, FRAMES);
    count++;
    return memory;
}

void *__real_malloc(size_t), *__real_calloc(size_t, size_t), *__real_realloc(void *, size_t);
void *__real_aligned_alloc(size_t, size_t);
void *__wrap_malloc(size_t size) { return note(__real_malloc(size), size); }
void *__wrap_calloc(size_t n, size_t size) { return note(__real_calloc(n, size), n * size); }
void *__wrap_realloc(void *old, size_t size) { return note(__real_realloc(old, size), size); }
void *__wrap_aligned_alloc(size_t a, size_t size) { return note(__real_aligned_alloc(a, size), size); }

__attribute__((destructor)) static void report(void)
{
    FILE *out = fopen("truth.txt", "w");
    for (const struct block *block = blocks; block < blocks + count; block++) {
        fprintf(out, "%zu %ld %ld", (size_t)block->size, block->requests, block->misses);
        for (int i = 0; i < block->depth; i++)
            fprintf(out, " %#zx", (size_t)block->frames[i] - 1);
        fputc('\n', out);
    }
    fclose(out);
}
