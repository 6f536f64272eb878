/* The restricted blocks. They lie in one range of addresses, so that `free` knows them at a glance.
 * Colouring is slow, so freed ones are kept for the next of about their size. */
#include "colour.h"

#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MOST_CHUNKS = 1024, USUAL_MAP_COUNT = 65530 };
#define RANGE ((size_t)1 << 38)
#define MOST_KEPT ((size_t)256 << 20)

struct chunk {
    char *start;
    size_t size, mappings;
    bool is_free;
};

static _Atomic(char *) range;
static struct chunk chunks[MOST_CHUNKS]; /* by address */
static size_t chunk_count, kept_bytes, spare_mappings;

bool is_chunk(const void *memory)
{
    char *start = atomic_load_explicit(&range, memory_order_relaxed);
    return start && (uintptr_t)memory - (uintptr_t)start < RANGE;
}

/* Each piece is a mapping, and the program must keep room for its own. */
static size_t half_of_mappings(void)
{
    char text[24] = "";
    int file = open("/proc/sys/vm/max_map_count", O_RDONLY | O_CLOEXEC);
    bool is_read = file >= 0 && read(file, text, sizeof text - 1) > 0;
    if (file >= 0)
        close(file);
    return (is_read ? strtoul(text, NULL, 10) : USUAL_MAP_COUNT) / 2;
}

static bool reserve(void)
{
    char *start = range ? range : mmap(NULL, RANGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (!range && start != MAP_FAILED) {
        spare_mappings = half_of_mappings();
        range = start;
    }
    return range;
}

static void drop(struct chunk *chunk)
{
    if (mmap(chunk->start, chunk->size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1,
             0) == MAP_FAILED)
        return;
    spare_mappings += chunk->mappings;
    kept_bytes -= chunk->size;
    chunk_count--;
    memmove(chunk, chunk + 1, (size_t)(chunks + chunk_count - chunk) * sizeof *chunk);
}

static void *make_chunk(size_t size)
{
    char *start = range;
    struct chunk *next = chunks;
    for (; next < chunks + chunk_count && (size_t)(next->start - start) < size; next++)
        start = next->start + next->size;
    bool has_room =
        chunk_count < MOST_CHUNKS && size <= (size_t)(range + RANGE - start) && spare_mappings > 2;
    size_t mappings = has_room ? map_restricted(start, size, spare_mappings - 2) : 0;
    if (!mappings)
        return NULL;
    memmove(next + 1, next, (size_t)(chunks + chunk_count++ - next) * sizeof *next);
    *next = (struct chunk){start, size, mappings, false};
    spare_mappings -= mappings;
    return start;
}

void *chunk_take(size_t size, bool zeroes)
{
    if (size > RANGE / 2 || !reserve())
        return NULL;
    for (struct chunk *chunk = chunks; chunk < chunks + chunk_count; chunk++)
        if (chunk->is_free && size <= chunk->size && chunk->size / 2 <= size) {
            chunk->is_free = false;
            kept_bytes -= chunk->size;
            return memset(chunk->start, 0, zeroes ? size : 0);
        }
    /* What is kept does not fit, and holds mappings. */
    for (size_t i = chunk_count; i-- > 0 && spare_mappings < size / PAGE;)
        if (chunks[i].is_free)
            drop(&chunks[i]);
    return make_chunk((size + LEAST_SIZE - 1) / LEAST_SIZE * LEAST_SIZE);
}

static struct chunk *chunk_at(const void *memory)
{
    for (struct chunk *chunk = chunks; chunk < chunks + chunk_count; chunk++)
        if (chunk->start == memory && !chunk->is_free)
            return chunk;
    say("%p is freed twice, or is no block", memory);
    abort();
}

size_t chunk_size(const void *memory)
{
    return chunk_at(memory)->size;
}

void chunk_give_back(void *memory)
{
    struct chunk *chunk = chunk_at(memory);
    chunk->is_free = true;
    kept_bytes += chunk->size;
    if (kept_bytes > MOST_KEPT)
        drop(chunk);
}
