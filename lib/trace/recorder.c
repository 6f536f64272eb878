#include "trace/recorder.h"

#include "base/diag.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

bool recorder_open(struct recorder *recorder, struct arena *arena, bool exact)
{
    /* Processes open it by its path, since a shell or a daemon may close what it inherits. */
    int descriptor = memfd_create("cachefit-trace", MFD_CLOEXEC);
    struct trace_memory *trace = MAP_FAILED;
    if (descriptor >= 0 && ftruncate(descriptor, sizeof *trace) == 0)
        trace = mmap(NULL, sizeof *trace, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    if (trace == MAP_FAILED) {
        fail("cannot set up shared memory for the trace: %s", strerror(errno));
        if (descriptor >= 0)
            close(descriptor);
        return false;
    }
    trace->version = TRACE_VERSION;
    trace->exact = exact;
    *recorder = (struct recorder){
        trace, descriptor,
        arena_printf(arena, TRACE_VARIABLE "=/proc/%d/fd/%d", (int)getpid(), descriptor)};
    return true;
}

void recorder_close(struct recorder *recorder)
{
    munmap(recorder->trace, sizeof *recorder->trace);
    close(recorder->descriptor);
}
