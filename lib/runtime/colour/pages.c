/* Pages of a known colour, with no help from the kernel. A huge page is aligned in physical memory,
 * so a piece's offset in it is its colour, and mremap moves a piece without copying it. */
#include "colour.h"

#include <sys/mman.h>
#include <unistd.h>

enum { USUAL_PERIOD = 64 << 10, PRIVATE = MAP_PRIVATE | MAP_ANONYMOUS };

/* The last level's colours repeat after a multiple of this, so they are restricted alike. */
size_t colour_period(void)
{
    long size = sysconf(_SC_LEVEL2_CACHE_SIZE), ways = sysconf(_SC_LEVEL2_CACHE_ASSOC);
    size_t period = size > 0 && ways > 0 ? (size_t)(size / ways) : 0;
    bool is_usable =
        period >= (size_t)RESTRICTION * PAGE && period <= HUGE_PAGE / 8 && !(period & (period - 1));
    return is_usable ? period : USUAL_PERIOD;
}

/* If a write to its first byte makes its last page resident, it is a huge page. */
static bool fault_in(char *page)
{
    unsigned char is_resident = 0;
    *(volatile char *)page = 0;
    return mincore(page + HUGE_PAGE - PAGE, PAGE, &is_resident) == 0 && is_resident & 1;
}

char *map_huge(size_t size)
{
    char *area = mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, PRIVATE, -1, 0);
    if (area == MAP_FAILED)
        return NULL;
    size_t lead = -(uintptr_t)area % HUGE_PAGE;
    char *start = area + lead;
    munmap(area, lead);
    munmap(start + size, HUGE_PAGE - lead);
    bool is_huge = madvise(start, size, MADV_HUGEPAGE) == 0;
    for (size_t at = 0; is_huge && at < size; at += HUGE_PAGE)
        is_huge = fault_in(start + at);
    if (!is_huge)
        munmap(start, size);
    return is_huge ? start : NULL;
}

/* Another thread may map something into the hole that a piece leaves, so only the rest of each
 * period is unmapped, never the whole. Returns the bytes moved. */
static size_t move_pieces(char *huge, char *to, size_t size, size_t period)
{
    size_t piece = period / RESTRICTION, done = 0;
    char *from = huge;
    while (from < huge + HUGE_PAGE && done < size &&
           mremap(from, piece, piece, MREMAP_MAYMOVE | MREMAP_FIXED, to + done) != MAP_FAILED) {
        munmap(from + piece, period - piece);
        from += period;
        done += piece;
    }
    munmap(from, (size_t)(huge + HUGE_PAGE - from));
    return done;
}

size_t map_restricted(char *start, size_t size, size_t most_mappings)
{
    size_t period = colour_period(), piece = period / RESTRICTION, done = 0;
    size_t wanted = most_mappings < size / piece ? most_mappings * piece : size;
    if (mprotect(start, size, PROT_READ | PROT_WRITE) != 0)
        return 0;
    for (size_t moved = 1; moved && done < wanted; done += moved) {
        char *huge = map_huge(HUGE_PAGE);
        moved = huge ? move_pieces(huge, start + done, wanted - done, period) : 0;
    }
    if (done < size)
        tell("only %zu of %zu bytes could be restricted", done, size);
    return done / piece + 2;
}
