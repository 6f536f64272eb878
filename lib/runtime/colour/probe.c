/* Whether the colour of a page has any effect. In a virtual machine it often has none, since the
 * host puts the guest's pages where it likes.
 *
 * Two rings of lines are walked. Both overflow one set of the first-level cache. If colours work,
 * the first also overflows one set of the second level, and is slower. */
#include "colour.h"

#include <sys/mman.h>
#include <time.h>

enum { LINES = 64, STEPS = 4096, TRIES = 5 };

static const double least_slowdown = 1.5;

/* The order is scrambled, for the prefetchers. */
static void **make_ring(char *start, size_t period, size_t spread)
{
    void **at[LINES];
    for (size_t i = 0; i < LINES; i++)
        at[i] = (void **)(start + (i * i + i) / 2 % LINES * period + i * spread % period);
    for (size_t i = 0; i < LINES; i++)
        *at[i] = (void *)at[(i + 1) % LINES];
    return at[0];
}

static double time_ring(void *volatile *at)
{
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (int i = 0; i < STEPS; i++)
        at = (void *volatile *)*at;
    clock_gettime(CLOCK_MONOTONIC, &end);
    return (double)(end.tv_sec - start.tv_sec) * 1e9 + (double)(end.tv_nsec - start.tv_nsec);
}

const char *probe_colours(void)
{
    size_t period = colour_period(), size = LINES * period;
    char *memory = map_huge(size);
    if (!memory)
        return "there are no transparent huge pages";
    void **rings[] = {make_ring(memory, period, 0), make_ring(memory + 128, period, PAGE)};
    double least[] = {1e18, 1e18};
    for (int i = 0; i < 2 * TRIES; i++) {
        double time = time_ring(rings[i % 2]);
        least[i % 2] = time < least[i % 2] ? time : least[i % 2];
    }
    munmap(memory, size);
    tell("lines of one colour take %.2fx the time of others", least[0] / least[1]);
    return least[0] >= least_slowdown * least[1] ? NULL
                                                 : "page colours have no effect on the cache here";
}
