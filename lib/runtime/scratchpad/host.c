/* The heap's memory on a host, and the options in CACHEFIT_SCRATCHPAD.
 *
 * With `guard`, the heap is mapped twice. The transfers use one mapping. The program's pointers
 * lead to the other, which is there only while it is outside, so that an untranslated access
 * faults. */
#include "../options.h"
#include "scratchpad.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { STEP = 1 << 20, ANONYMOUS = MAP_ANONYMOUS | MAP_NORESERVE };

static struct {
    char *start, *backing, *snapshot;
    size_t usable;
} host;

static bool has_option(const char *name)
{
    return lists_word(getenv("CACHEFIT_SCRATCHPAD"), name, strlen(name));
}

static void guard(bool is_closed)
{
    int saved = errno;
    void *done =
        is_closed
            ? mmap(host.start, host.usable, PROT_NONE, ANONYMOUS | MAP_PRIVATE | MAP_FIXED, -1, 0)
            : mremap(host.backing, 0, host.usable, MREMAP_MAYMOVE | MREMAP_FIXED, host.start);
    if (done == MAP_FAILED)
        abort();
    errno = saved;
}

static char *map_backing(void)
{
    char *backing =
        mmap(NULL, cf_scratchpad.size, PROT_READ | PROT_WRITE, ANONYMOUS | MAP_SHARED, -1, 0);
    if (backing == MAP_FAILED)
        abort();
    return backing;
}

static void use_backing(char *backing)
{
    host.backing = backing;
    cf_scratchpad.backing = (intptr_t)backing - (intptr_t)host.start;
}

static bool reserve(void)
{
    for (size_t size = (size_t)1 << 35; !host.start && size >= STEP; size /= 2) {
        char *area = mmap(NULL, size, PROT_NONE, MAP_ANONYMOUS | MAP_PRIVATE, -1, 0);
        if (area == MAP_FAILED)
            continue;
        host.start = area;
        cf_scratchpad_start(area, size);
    }
    if (host.start && has_option("guard")) {
        use_backing(map_backing());
        cf_scratchpad.guard = guard;
    }
    return host.start;
}

bool cf_scratchpad_grow(size_t size)
{
    if (size <= host.usable)
        return true;
    size = (size + STEP - 1) / STEP * STEP;
    if ((!host.start && !reserve()) || size > cf_scratchpad.size ||
        (!host.backing && mprotect(host.start, size, PROT_READ | PROT_WRITE)))
        return false;
    host.usable = size;
    if (host.backing)
        guard(cf_scratchpad.is_inside);
    return true;
}

/* Two mappings of one heap take shared memory, which a child must not go on sharing. */
static void before_fork(void)
{
    host.snapshot = host.backing ? memcpy(map_backing(), host.backing, host.usable) : NULL;
}

static void in_parent(void)
{
    if (host.snapshot)
        munmap(host.snapshot, cf_scratchpad.size);
}

static void in_child(void)
{
    if (!host.snapshot)
        return;
    munmap(host.backing, cf_scratchpad.size);
    use_backing(host.snapshot);
    guard(false);
}

__attribute__((constructor(101))) static void start(void)
{
    if (has_unknown_option("CACHEFIT_SCRATCHPAD", "guard,count"))
        fputs("cachefit: CACHEFIT_SCRATCHPAD takes 'guard' and 'count'\n", stderr);
    pthread_atfork(before_fork, in_parent, in_child);
}

__attribute__((destructor(101))) static void finish(void)
{
    if (has_option("count"))
        fprintf(stderr, "scratchpad: %" PRIu64 " fetches, %" PRIu64 " stores\n",
                cf_scratchpad.fetches, cf_scratchpad.stores);
}
