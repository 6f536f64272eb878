/* What the placement benchmarks share. Each prints lines of "NAME NUMBER". */
#include <cachefit/placement.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <time.h>

static inline double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec + now.tv_nsec / 1e9;
}

static inline uint32_t below(uint64_t *state, uint32_t bound)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (*state >> 32) * bound >> 32;
}

static inline uint32_t *shuffled(uint32_t count)
{
    uint64_t state = 1;
    uint32_t *order = malloc(count * sizeof *order);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t other = below(&state, i + 1);
        order[i] = order[other];
        order[other] = i;
    }
    return order;
}

/* Every layout gets the same kind of page: huge ones if the first argument says so. */
static inline void choose_pages(int argc, char **argv)
{
    prctl(PR_SET_THP_DISABLE, argc < 2 || strcmp(argv[1], "huge") != 0, 0, 0, 0);
}

static inline void *pages(size_t bytes)
{
    void *memory = aligned_alloc(2 << 20, (bytes / (2 << 20) + 1) * (2 << 20));
    madvise(memory, bytes, MADV_HUGEPAGE);
    return memory;
}

static inline void require(int holds)
{
    if (!holds) {
        fputs("a call failed, or two layouts gave different answers\n", stderr);
        exit(1);
    }
}
