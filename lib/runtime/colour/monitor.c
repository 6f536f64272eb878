/* Tells how much of a block is in the caches, by timing loads from a sample of its pages. That is
 * done only as the program frees the block, and takes no signal, thread or change of protection, so
 * the program cannot notice. */
#include "colour.h"

#ifdef __x86_64__
#include <math.h>
#include <sys/mman.h>
#include <x86intrin.h>

enum { POPULATE_READ = 22, LINE = 64, LEAST_PAGES = 6, CALIBRATIONS = 9 };

static uint64_t time_load(const volatile char *byte)
{
    unsigned processor;
    _mm_mfence();
    _mm_lfence();
    uint64_t start = __rdtscp(&processor);
    _mm_lfence();
    (void)*byte;
    return __rdtscp(&processor) - start;
}

/* Between the time of a hit and the least of a miss, and nearer the second, for the last level. */
static uint64_t threshold(void)
{
    static uint64_t found;
    static char line[LINE];
    uint64_t hit = UINT64_MAX, miss = UINT64_MAX;
    for (int i = 0; !found && i < CALIBRATIONS; i++) {
        _mm_clflush(line);
        uint64_t first = time_load(line), second = time_load(line);
        miss = first < miss ? first : miss;
        hit = second < hit ? second : hit;
    }
    if (!found)
        found = miss > hit ? miss - (miss - hit) / 4 : UINT64_MAX;
    return found;
}

/* A page that was never used says nothing, and one may have been made unreadable. */
static bool can_read(char *page)
{
    unsigned char is_resident = 0;
    return mincore(page, PAGE, &is_resident) == 0 && is_resident & 1 &&
           madvise(page, PAGE, POPULATE_READ) == 0;
}

/* Only of the first half, since the end of any stream is still in the caches. */
double sample_absence(char *memory, size_t size)
{
    char *first = memory + -(uintptr_t)memory % PAGE;
    size_t pages = (size - (size_t)(first - memory)) / PAGE,
           wanted = (size_t)ceil(pow((double)pages, 0.65));
    uint64_t slow = threshold();
    double seen = 0, absent = 0;
    for (size_t i = 0; i < wanted; i++) {
        char *page = first + i * (pages / 2) / wanted * PAGE;
        size_t at = i * 23 * LINE % PAGE;
        if (!can_read(page))
            continue;
        /* Brings the page into the TLB. A load would make the processor prefetch the line. */
        _mm_clflush(page + (at ^ PAGE / 2));
        absent += time_load(page + at) >= slow;
        seen++;
    }
    return seen < LEAST_PAGES ? -1 : absent / seen;
}
#else
double sample_absence(char *memory, size_t size)
{
    (void)memory, (void)size;
    return -1;
}
#endif
