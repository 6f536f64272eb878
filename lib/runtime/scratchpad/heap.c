/* malloc, for the program and the C library alike, so that the whole heap is one range. Blocks come
 * in classes of size, four to each doubling, and are never joined. Their headers and links lie in
 * the heap, and so go through the cache too. */
#include "scratchpad.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>

/* A program's own allocator takes precedence. */
#define REPLACEMENT __attribute__((weak))

enum { GRAIN = 16, CLASSES = 192, PAGE = 4096 };

/* Just before what is handed out. */
struct header {
    size_t size_class;
    size_t lead; /* from the block's start */
};

static struct {
    size_t top;
    char *vacant[CLASSES];
} heap;

static bool holds(const void *address)
{
    return (uintptr_t)address - cf_scratchpad.start < cf_scratchpad.size;
}

static size_t class_of(size_t size)
{
    size_t grains = (size + GRAIN - 1) / GRAIN;
    int low = grains <= 8 ? 0 : 61 - __builtin_clzl(grains - 1);
    return 4 * (size_t)low + ((grains - 1) >> low) + 1;
}

static size_t size_of_class(size_t size_class)
{
    size_t low = size_class <= 8 ? 0 : (size_class - 5) / 4;
    return ((size_class - 4 * low) << low) * GRAIN;
}

static struct header header_of(const char *memory)
{
    struct header header;
    cf_scratchpad_memmove(&header, memory - sizeof header, sizeof header);
    return header;
}

static void *allocate(size_t size, size_t alignment, bool zeroes)
{
    alignment = alignment < GRAIN ? GRAIN : alignment;
    size_t size_class = (size | alignment) >> 40 ? 0 : class_of(size + !size + alignment);
    char *block = heap.vacant[size_class];
    if (block) {
        cf_scratchpad_memmove((void *)&heap.vacant[size_class], block, sizeof block);
    } else if (size_class && cf_scratchpad_grow(heap.top + size_of_class(size_class))) {
        block = (char *)cf_scratchpad.start + heap.top;
        heap.top += size_of_class(size_class);
        zeroes = false;
    } else {
        errno = ENOMEM;
        return NULL;
    }
    struct header header = {size_class, alignment - (uintptr_t)block % alignment};
    cf_scratchpad_memmove(block + header.lead - sizeof header, &header, sizeof header);
    return cf_scratchpad_memset(block + header.lead, 0, zeroes ? size : 0);
}

/* The pass makes the program call these four, of which the optimiser assumes nothing. */
void *cf_scratchpad_malloc(size_t size)
{
    return allocate(size, 0, false);
}

void *cf_scratchpad_calloc(size_t count, size_t size)
{
    return allocate(__builtin_mul_overflow(count, size, &size) ? SIZE_MAX : size, 0, true);
}

void cf_scratchpad_free(void *memory)
{
    if (!holds(memory))
        return;
    struct header header = header_of(memory);
    char *block = (char *)memory - header.lead;
    cf_scratchpad_memmove(block, (void *)&heap.vacant[header.size_class], sizeof block);
    heap.vacant[header.size_class] = block;
}

static size_t usable_size(const void *memory)
{
    struct header header = header_of(memory);
    return size_of_class(header.size_class) - header.lead;
}

void *cf_scratchpad_realloc(void *old, size_t size)
{
    size_t had = old ? usable_size(old) : 0;
    if (old && size && size <= had)
        return old;
    void *memory = old && !size ? NULL : allocate(size, 0, false);
    if (memory)
        cf_scratchpad_memmove(memory, old, had);
    if (memory || !size)
        cf_scratchpad_free(old);
    return memory;
}

REPLACEMENT void *malloc(size_t size)
{
    return cf_scratchpad_malloc(size);
}

REPLACEMENT void *calloc(size_t nmemb, size_t size)
{
    return cf_scratchpad_calloc(nmemb, size);
}

REPLACEMENT void *realloc(void *ptr, size_t size)
{
    return cf_scratchpad_realloc(ptr, size);
}

REPLACEMENT void free(void *ptr)
{
    cf_scratchpad_free(ptr);
}

REPLACEMENT void *memalign(size_t alignment, size_t size)
{
    if (!(alignment & (alignment - 1)))
        return allocate(size, alignment, false);
    errno = EINVAL;
    return NULL;
}

REPLACEMENT void *aligned_alloc(size_t alignment, size_t size)
{
    return memalign(alignment, size);
}

REPLACEMENT int posix_memalign(void **memptr, size_t alignment, size_t size)
{
    void *memory = memalign(alignment, size);
    if (memory)
        *memptr = memory;
    return memory ? 0 : errno;
}

REPLACEMENT void *valloc(size_t size)
{
    return memalign(PAGE, size);
}

REPLACEMENT void *pvalloc(size_t size)
{
    return memalign(PAGE, size | (PAGE - 1));
}

REPLACEMENT size_t malloc_usable_size(void *ptr)
{
    return ptr ? usable_size(ptr) : 0;
}
