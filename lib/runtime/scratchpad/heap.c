/* malloc, for the program and the C library alike, so that the whole heap is one range. Blocks come
 * in classes of size, four to each doubling, and are never joined. Their headers and links lie in
 * the heap, and so go through the cache too. */
#include "scratchpad.h"

#include <dlfcn.h>
#include <errno.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>

/* An older C library has it only with -ldl. */
#pragma weak dlsym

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

static struct {
    void *(*malloc)(size_t);
    void *(*calloc)(size_t, size_t);
    void *(*realloc)(void *, size_t);
    void (*free)(void *);
} process;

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

static void *own_malloc(size_t size)
{
    return allocate(size, 0, false);
}

static void *own_calloc(size_t count, size_t size)
{
    return allocate(__builtin_mul_overflow(count, size, &size) ? SIZE_MAX : size, 0, true);
}

static void own_free(void *memory)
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

/* The last block grows where it is, or it would leave one of each smaller class behind. */
static bool extend(char *memory, size_t size)
{
    struct header header = header_of(memory);
    size_t start = (uintptr_t)memory - header.lead - cf_scratchpad.start;
    if (size >> 40 || start + size_of_class(header.size_class) != heap.top)
        return false;
    header.size_class = class_of(size + header.lead);
    if (!cf_scratchpad_grow(start + size_of_class(header.size_class)))
        return false;
    heap.top = start + size_of_class(header.size_class);
    cf_scratchpad_memmove(memory - sizeof header, &header, sizeof header);
    return true;
}

static void *own_realloc(void *old, size_t size)
{
    size_t had = old ? usable_size(old) : 0;
    if (old && size && (size <= had || extend(old, size)))
        return old;
    void *memory = old && !size ? NULL : allocate(size, 0, false);
    if (memory)
        cf_scratchpad_memmove(memory, old, had);
    if (memory || !size)
        own_free(old);
    return memory;
}

REPLACEMENT __attribute__((alias("own_malloc"))) void *malloc(size_t size);
REPLACEMENT __attribute__((alias("own_calloc"))) void *calloc(size_t nmemb, size_t size);
REPLACEMENT __attribute__((alias("own_realloc"))) void *realloc(void *ptr, size_t size);
REPLACEMENT __attribute__((alias("own_free"))) void free(void *ptr);

/* The process has another allocator if it defines one, or if only a library of it was translated.
 */
static void find_allocator(void)
{
    int was_inside = cf_scratchpad.is_inside;
    cf_scratchpad_return(0);
#define FIND(name)                                                                                 \
    *(void **)&process.name = dlsym ? dlsym(RTLD_DEFAULT, #name) : NULL;                           \
    process.name = process.name ? process.name : name
    FIND(malloc);
    FIND(calloc);
    FIND(realloc);
    FIND(free);
    if (process.malloc != own_malloc)
        fputs("cachefit: the process has another malloc, whose blocks bypass the scratchpad\n",
              stderr);
    if (was_inside)
        cf_scratchpad_enter();
}

/* The pass makes the program call these four, of which the optimiser assumes nothing. */
#define PROCESS(name) (process.name ? process.name : (find_allocator(), process.name))

void *cf_scratchpad_malloc(size_t size)
{
    return PROCESS(malloc)(size);
}

void *cf_scratchpad_calloc(size_t count, size_t size)
{
    return PROCESS(calloc)(count, size);
}

void *cf_scratchpad_realloc(void *old, size_t size)
{
    return holds(old) ? own_realloc(old, size) : PROCESS(realloc)(old, size);
}

void cf_scratchpad_free(void *memory)
{
    (holds(memory) ? own_free : PROCESS(free))(memory);
}

/* As in glibc, the alignment is rounded up. */
REPLACEMENT void *memalign(size_t alignment, size_t size)
{
    size_t power = GRAIN;
    while (power < alignment && !(power >> 40))
        power *= 2;
    return allocate(size, power, false);
}

REPLACEMENT void *aligned_alloc(size_t alignment, size_t size)
{
    return memalign(alignment, size);
}

REPLACEMENT int posix_memalign(void **memptr, size_t alignment, size_t size)
{
    if (alignment < sizeof(void *) || alignment & (alignment - 1))
        return EINVAL;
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
