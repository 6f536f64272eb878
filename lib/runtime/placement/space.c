#include "space.h"

#include <sys/mman.h>

enum { LEAST_CHUNK = 64 << 10 };

/* LeakSanitizer must see the pointers in nodes. These are null without it. */
__attribute__((weak, visibility("default"))) void
watch_region(const void *start, size_t size) __asm__("__lsan_register_root_region");
__attribute__((weak, visibility("default"))) void
forget_region(const void *start, size_t size) __asm__("__lsan_unregister_root_region");

static size_t round_up(size_t size, size_t unit)
{
    return (size + unit - 1) / unit * unit;
}

/* Only in a huge page do virtual addresses tell which sets of an outer cache they use. */
static char *map(size_t size)
{
    size_t slack = size < HUGE_PAGE ? 0 : HUGE_PAGE;
    char *area =
        mmap(NULL, size + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (area == MAP_FAILED)
        return NULL;
    if (!slack)
        return area;
    size_t lead = -(uintptr_t)area % HUGE_PAGE;
    if (lead)
        munmap(area, lead);
    munmap(area + lead + size, slack - lead);
    madvise(area + lead, size, MADV_HUGEPAGE);
    return area + lead;
}

bool cf_space_reserve_(struct space *space, size_t size)
{
    if (size <= (uintptr_t)space->end - (uintptr_t)space->next)
        return true;
    size_t least = space->chunk_count ? 2 * space->chunks[space->chunk_count - 1].size
                   : space->period    ? HUGE_PAGE
                                      : LEAST_CHUNK;
    if (size > SIZE_MAX / 4 || space->chunk_count == MAX_CHUNKS)
        return false;
    size = size < least ? least : round_up(size, size < HUGE_PAGE ? LEAST_CHUNK : HUGE_PAGE);
    char *start = map(size);
    if (!start)
        return false;
    if (watch_region)
        watch_region(start, size);
    space->chunks[space->chunk_count++] = (struct chunk){start, size};
    space->next = start;
    space->end = start + size;
    return true;
}

/* How far the next node must move to lie in the colours of the space. */
static size_t gap_before(const struct space *space, size_t size)
{
    if (!space->period || size > space->last - space->first)
        return 0;
    size_t at = (uintptr_t)space->next % space->period;
    if (at < space->first)
        return space->first - at;
    return at + size > space->last ? space->period - at + space->first : 0;
}

void *cf_space_take_(struct space *space, size_t size)
{
    while (size > SIZE_MAX / 4 ||
           gap_before(space, size) + size > (uintptr_t)space->end - (uintptr_t)space->next)
        if (size > SIZE_MAX / 4 || !cf_space_reserve_(space, size + 2 * space->period))
            return NULL;
    char *node = space->next + gap_before(space, size);
    space->next = node + size;
    space->used += size;
    return node;
}

void cf_space_free_(struct space *space)
{
    for (size_t i = 0; i < space->chunk_count; i++) {
        if (forget_region)
            forget_region(space->chunks[i].start, space->chunks[i].size);
        munmap(space->chunks[i].start, space->chunks[i].size);
    }
    *space = (struct space){0};
}
