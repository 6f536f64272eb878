/* The tracer. Every traced object file carries a copy, and the linker keeps one.
 *
 * Traced code subtracts each region's accesses from a countdown, and calls in here only when that
 * runs out. Two things are sampled. Single regions, at random, give the counts. Windows, in which
 * the countdown stays at zero, give unbroken bursts of events. All of it goes straight to shared
 * memory, so nothing has to be flushed when a process exits, execs or is killed. */
#include "tracer.h"

#include "stacks.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* Variables are visible, so that a program and its shared libraries use the same ones. */
#define SHARED __attribute__((weak, visibility("default")))
#define ENTRY __attribute__((weak, visibility("hidden")))

#define LOAD(object) atomic_load_explicit(&(object), memory_order_acquire)
#define STORE(object, value) atomic_store_explicit(&(object), value, memory_order_release)
#define ADD(object, value) atomic_fetch_add_explicit(&(object), value, memory_order_relaxed)

enum { LONGEST_STRATUM = 8192, CLOCK_INTERVAL = 256 /* events */, BLOCK_BATCH = 256 };

struct process {
    struct trace_memory *trace; /* NULL unless the process is being recorded */
    _Atomic uint32_t *id;       /* on a page that fork clears */
    bool started;
};

struct thread {
    uint32_t process, id;
    volatile bool busy; /* a signal handler must not enter a second time */
    uint64_t random;

    /* Positions count this thread's accesses. One access is sampled from each stratum. */
    uint64_t position, sample_at, stratum_end, stratum;
    int64_t countdown; /* as it was last handed out */

    uint64_t ticket; /* of the window that `chunk` is in */
    struct trace_chunk *chunk;
    uint64_t address; /* the last in the chunk */
    uint32_t length, events;

    struct trace_heap_entry *heap_entry; /* the latest, which may yet be extended */
    uint64_t heap_ticket;
};

/* The instrumenter defines one for each object file. */
struct handle {
    const struct trace_unit *unit;
    uint32_t first_probe; /* 0 while the unit is not part of a trace */
};

extern struct handle cachefit_unit;

SHARED struct process cachefit_v1_process;
SHARED _Thread_local struct thread cachefit_v1_thread;
/* Only traced code touches this, which lets the optimiser keep it in a register. */
SHARED _Thread_local int64_t cachefit_v1_countdown;

static uint64_t now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

static uint64_t draw_below(struct thread *thread, uint64_t bound)
{
    thread->random = thread->random * 6364136223846793005U + 1442695040888963407U;
    return (uint64_t)((unsigned __int128)thread->random * bound >> 64);
}

/* Joining the trace */

static struct trace_memory *map_trace(const char *path)
{
    /* Programs define functions named open and close more often than one named syscall. */
    int file = (int)syscall(SYS_openat, AT_FDCWD, path, O_RDWR | O_CLOEXEC);
    if (file < 0)
        return NULL;
    struct trace_memory *trace = MAP_FAILED;
    if (syscall(SYS_lseek, file, 0L, SEEK_END) > 0)
        trace = mmap(NULL, sizeof *trace, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    syscall(SYS_close, file);
    if (trace == MAP_FAILED)
        return NULL;
    if (trace->version != TRACE_VERSION) {
        STORE(trace->other_version, TRACE_VERSION);
        return NULL;
    }
    /* A core dump would fill in all the unused pages. */
    madvise(trace, sizeof *trace, MADV_DONTDUMP);
    return trace;
}

static void start_process(struct process *process)
{
    const char *path = getenv(TRACE_VARIABLE);
    struct trace_memory *trace = path ? map_trace(path) : NULL;
    if (trace) {
        size_t size = sizeof *process->id;
        process->id = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (process->id != MAP_FAILED && madvise(process->id, size, MADV_WIPEONFORK) == 0)
            process->trace = trace;
    }
    process->started = true;
}

static struct trace_unit *unit_at(struct trace_memory *trace, uint32_t slot)
{
    return (struct trace_unit *)(trace->unit_space + slot - 1);
}

/* Returns what the table of units holds for the copy, or 0 if there is no room. */
static uint32_t copy_unit(struct trace_memory *trace, const struct trace_unit *unit)
{
    uint64_t offset = ADD(trace->unit_bytes, unit->size);
    if (offset + unit->size > TRACE_UNIT_BYTES)
        return 0;
    uint32_t first_probe = 1 + ADD(trace->probes, unit->probe_count);
    if (first_probe + unit->probe_count > TRACE_PROBES)
        return 0;
    struct trace_unit *copy = memcpy(trace->unit_space + offset, unit, unit->size);
    copy->first_probe = first_probe;
    return (uint32_t)offset + 1;
}

/* Processes that load the same unit share its probes. */
static uint32_t enrol(struct trace_memory *trace, const struct trace_unit *unit)
{
    uint32_t copy = 0;
    for (uint32_t i = 0; i < TRACE_UNITS; i++) {
        _Atomic uint32_t *slot = &trace->units[(unit->key + i) % TRACE_UNITS];
        uint32_t found = LOAD(*slot);
        if (!found) {
            copy = copy ? copy : copy_unit(trace, unit);
            if (!copy)
                break;
            if (atomic_compare_exchange_strong(slot, &found, copy))
                found = copy;
        }
        if (unit_at(trace, found)->key == unit->key)
            return unit_at(trace, found)->first_probe;
    }
    STORE(trace->overflowed, true);
    return 0;
}

ENTRY void cachefit_v1_load(struct handle *handle)
{
    int saved = errno;
    if (!cachefit_v1_process.started)
        start_process(&cachefit_v1_process);
    if (cachefit_v1_process.trace)
        handle->first_probe = enrol(cachefit_v1_process.trace, handle->unit);
    errno = saved;
}

/* The one function that each object file keeps for itself. */
__attribute__((constructor(101))) static void cachefit_load_unit(void)
{
    cachefit_v1_load(&cachefit_unit);
}

/* Strata start at one access, so that a short run is counted in full, and grow with the run. */
static void next_stratum(struct trace_memory *trace, struct thread *thread)
{
    uint64_t stratum = 1 + LOAD(trace->accesses) / LONGEST_STRATUM;
    thread->stratum = stratum < LONGEST_STRATUM ? stratum : LONGEST_STRATUM;
    thread->sample_at = thread->stratum_end + draw_below(thread, thread->stratum);
    thread->stratum_end += thread->stratum;
}

/* Starts afresh in a new thread, and in the child of a fork. Returns whether it did. */
static bool start_thread(struct trace_memory *trace, struct thread *thread)
{
    uint32_t process = LOAD(*cachefit_v1_process.id);
    if (process && process == thread->process)
        return false;
    if (!process) {
        uint32_t fresh = 1 + ADD(trace->processes, 1);
        if (atomic_compare_exchange_strong(cachefit_v1_process.id, &process, fresh))
            process = fresh;
    }
    *thread = (struct thread){.process = process, .id = 1 + ADD(trace->threads, 1), .busy = true};
    thread->random = thread->id * 0x9e3779b97f4a7c15U;
    next_stratum(trace, thread);
    return true;
}

/* Choosing windows */

static uint32_t bucket_of(uint32_t region)
{
    return (region * 0x9e3779b1U >> 16) % TRACE_BUCKETS;
}

static unsigned windows_with(struct trace_memory *trace, uint32_t bucket)
{
    unsigned count = 0;
    for (unsigned i = 0; i < TRACE_WINDOWS; i++)
        count += LOAD(trace->windows[i].has_bucket[bucket]);
    return count;
}

/* What dropping a window would lose, in accesses: the gap that it leaves between its neighbours,
 * and, counting for more, the code that no other window shows. */
static uint64_t worth(struct trace_memory *trace, struct trace_window *window, uint64_t position)
{
    uint64_t before = 0, after = position, unique = 0;
    for (unsigned i = 0; i < TRACE_WINDOWS; i++) {
        uint64_t other = trace->windows[i].position;
        if (other < window->position && other > before)
            before = other;
        if (other > window->position && other < after)
            after = other;
    }
    for (uint32_t bucket = 0; bucket < TRACE_BUCKETS; bucket++)
        if (LOAD(window->has_bucket[bucket]) && windows_with(trace, bucket) == 1)
            unique += LOAD(trace->buckets[bucket]);
    return after - before + 16 * unique;
}

static unsigned least_worth(struct trace_memory *trace, uint64_t position)
{
    unsigned least = 0;
    uint64_t lowest = UINT64_MAX;
    for (unsigned i = 0; i < TRACE_WINDOWS; i++) {
        uint64_t value = worth(trace, &trace->windows[i], position);
        if (value < lowest) {
            lowest = value;
            least = i;
        }
    }
    return least;
}

static void open_window(struct trace_memory *trace, uint64_t position)
{
    uint64_t serial = ADD(trace->windows_opened, 1);
    uint64_t index = serial < TRACE_WINDOWS ? serial : least_worth(trace, position);
    struct trace_window *window = &trace->windows[index];
    window->position = position;
    uint32_t used = LOAD(window->claimed);
    for (uint32_t i = 0; i < used && i < TRACE_WINDOW_CHUNKS; i++)
        STORE(window->chunks[i].length, 0);
    for (uint32_t bucket = 0; bucket < TRACE_BUCKETS; bucket++)
        STORE(window->has_bucket[bucket], false);
    STORE(window->threads, 0);
    STORE(window->claimed, 0);
    STORE(window->events, 0);
    STORE(trace->last_window, position);
    STORE(trace->ticket, (serial + 1) * TRACE_WINDOWS + index);
}

/* Busy code that no window shows. The pause keeps a program of many phases from thrashing. */
static bool is_new_phase(struct trace_memory *trace, uint32_t bucket, uint64_t position)
{
    return LOAD(trace->buckets[bucket]) > position / 128 && !windows_with(trace, bucket) &&
           position > LOAD(trace->last_window) + position / 32;
}

/* The gaps grow with the run, so the cost of windows grows only with its logarithm. They are
 * random, so they cannot fall in step with a loop. */
static void consider_window(struct trace_memory *trace, struct thread *thread, uint32_t bucket,
                            uint64_t position)
{
    uint64_t due = LOAD(trace->next_window);
    if (LOAD(trace->ticket) || (position < due && !is_new_phase(trace, bucket, position)))
        return;
    uint64_t next =
        position + TRACE_WINDOW_EVENTS + position / 6 + draw_below(thread, position / 4 + 1);
    if (atomic_compare_exchange_strong(&trace->next_window, &due, next))
        open_window(trace, position);
}

/* Counting and tracing a region */

static void take_samples(struct trace_memory *trace, struct thread *thread, uint32_t region)
{
    uint64_t weight = 0;
    for (; thread->sample_at < thread->position; next_stratum(trace, thread))
        weight += thread->stratum;
    if (!trace->exact)
        ADD(trace->counts[region], weight);
    ADD(trace->buckets[bucket_of(region)], weight);
    consider_window(trace, thread, bucket_of(region), ADD(trace->accesses, weight));
}

/* Closes the window if it is full. */
static bool claim_chunk(struct trace_memory *trace, struct thread *thread)
{
    uint64_t ticket = thread->ticket;
    struct trace_window *window = &trace->windows[ticket % TRACE_WINDOWS];
    uint32_t events = ADD(window->events, thread->events) + thread->events;
    uint32_t limit = (LOAD(window->threads) > 1 ? 2U : 1U) * TRACE_WINDOW_EVENTS;
    uint32_t index = events < limit ? ADD(window->claimed, 1) : TRACE_WINDOW_CHUNKS;
    if (index >= TRACE_WINDOW_CHUNKS) {
        atomic_compare_exchange_strong(&trace->ticket, &ticket, 0);
        return false;
    }
    thread->chunk = &window->chunks[index];
    thread->address = thread->length = thread->events = 0;
    thread->chunk->process = thread->process;
    thread->chunk->thread = thread->id;
    thread->chunk->start = thread->chunk->end = now();
    return true;
}

static void enter_window(struct trace_memory *trace, struct thread *thread, uint64_t ticket,
                         uint32_t region)
{
    struct trace_window *window = &trace->windows[ticket % TRACE_WINDOWS];
    if (thread->ticket != ticket) {
        thread->ticket = ticket;
        thread->length = TRACE_CHUNK_BYTES;
        thread->events = 0;
        ADD(window->threads, 1);
    }
    if (!LOAD(window->has_bucket[bucket_of(region)]))
        STORE(window->has_bucket[bucket_of(region)], true);
}

static void keep_events(struct trace_memory *trace, struct thread *thread,
                        const struct trace_probe *probes, uint32_t region, va_list values)
{
    if (thread->length + trace_region_bytes(probes) > TRACE_CHUNK_BYTES &&
        !claim_chunk(trace, thread))
        return;
    struct trace_chunk *chunk = thread->chunk;
    uint8_t *at = trace_put(chunk->bytes + thread->length, region);
    for (const struct trace_probe *probe = probes; probe < probes + probes->region; probe++) {
        uint64_t address = va_arg(values, uint64_t);
        at = trace_put(at, address - thread->address);
        thread->address = address;
        if (probe->flags & PROBE_INDEXED)
            at = trace_put(at, va_arg(values, uint64_t));
        if (probe->flags & PROBE_SIZED)
            at = trace_put(at, va_arg(values, uint64_t));
    }
    thread->length = (uint32_t)(at - chunk->bytes);
    thread->events += probes->region;
    STORE(chunk->length, thread->length);
    if (thread->events % CLOCK_INTERVAL < probes->region)
        chunk->end = now();
}

/* Called after a region that took the countdown below zero; returns the next countdown. Each probe
 * passes its address less its fixed offset, which is often a value that is at hand anyway, then
 * what its indexes add and its width, if its flags say so. */
ENTRY int64_t cachefit_v1_region(int64_t countdown, const struct handle *handle, uint32_t first,
                                 ...)
{
    struct trace_memory *trace = cachefit_v1_process.trace;
    if (!trace || LOAD(trace->finished))
        return cachefit_v1_process.started ? INT64_MAX : 0;
    if (!handle->first_probe)
        return 0;
    const struct trace_probe *probes = trace_unit_probes(handle->unit) + first;
    uint32_t region = handle->first_probe + first;
    if (trace->exact)
        ADD(trace->counts[region], probes->region);

    struct thread *thread = &cachefit_v1_thread;
    if (thread->busy)
        return 0;
    thread->busy = true;
    bool is_new = start_thread(trace, thread);
    /* A signal handler can leave the countdown above what was handed out. */
    int64_t passed = thread->countdown - countdown;
    thread->position += is_new || passed < probes->region ? probes->region : (uint64_t)passed;
    if (thread->sample_at < thread->position)
        take_samples(trace, thread, region);
    uint64_t ticket = LOAD(trace->ticket);
    if (ticket) {
        enter_window(trace, thread, ticket, region);
        va_list values;
        va_start(values, first);
        keep_events(trace, thread, probes, region, values);
        va_end(values);
    }
    countdown = ticket || trace->exact ? 0 : (int64_t)(thread->sample_at - thread->position);
    thread->countdown = countdown;
    thread->busy = false;
    return countdown;
}

/* The heap log */

static void end_heap_log(struct trace_memory *trace)
{
    STORE(trace->heap_end, now());
}

/* An entry has one time, so it never reaches into or out of a window. */
static bool extend_entry(struct trace_memory *trace, struct thread *thread, uint32_t probe,
                         uint32_t stack, uint64_t address, uint64_t size)
{
    struct trace_heap_entry *entry = thread->heap_entry;
    if (!entry || entry->probe != probe || entry->stack != stack || entry->size != size ||
        thread->heap_ticket != LOAD(trace->ticket))
        return false;
    uint32_t count = LOAD(entry->count);
    if (count == 1)
        entry->stride = (int32_t)(address - entry->address);
    if (address != entry->address + (uint64_t)((int64_t)entry->stride * count))
        return false;
    STORE(entry->count, count + 1);
    if (count % BLOCK_BATCH == 0 && ADD(trace->heap_blocks, BLOCK_BATCH) >= TRACE_HEAP_BLOCKS)
        end_heap_log(trace);
    return true;
}

/* Frees may use only a part of the log: the next use of an address also shows that it was freed. */
static void log_block(struct trace_memory *trace, struct thread *thread, uint32_t probe,
                      uint32_t stack, uint64_t address, uint64_t size)
{
    if (extend_entry(trace, thread, probe, stack, address, size))
        return;
    thread->heap_entry = NULL;
    if (!probe && (LOAD(trace->heap_frees) >= TRACE_HEAP_FREES ||
                   ADD(trace->heap_frees, 1) >= TRACE_HEAP_FREES))
        return;
    uint32_t index = ADD(trace->heap_entries, 1);
    if (index >= TRACE_HEAP_ENTRIES) {
        end_heap_log(trace);
        return;
    }
    struct trace_heap_entry *entry = thread->heap_entry = &trace->heap[index];
    thread->heap_ticket = LOAD(trace->ticket);
    entry->address = address;
    entry->size = size;
    entry->time = now();
    entry->probe = probe;
    entry->stack = stack;
    entry->process = thread->process;
    STORE(entry->count, 1);
}

/* A call to the allocator gave up `old` and returned `block`; either may be NULL. A size of
 * UINT64_MAX stands for that of the string in the block. */
ENTRY __attribute__((noinline)) void cachefit_v1_heap(const struct handle *handle, uint32_t probe,
                                                      const void *old, const char *block,
                                                      uint64_t size)
{
    struct trace_memory *trace = cachefit_v1_process.trace;
    struct thread *thread = &cachefit_v1_thread;
    if (!trace || !handle->first_probe || LOAD(trace->heap_end) || thread->busy)
        return;
    thread->busy = true;
    start_thread(trace, thread);
    /* A realloc that fails keeps the old block. */
    if (old && (block || !size))
        log_block(trace, thread, 0, 0, (uintptr_t)old, 0);
    size = block && size == UINT64_MAX ? strlen(block) + 1 : size;
    uint32_t stack = 0;
    if (block && size >= TRACE_LARGE_BLOCK) {
        int saved = errno;
        stack = note_stack(trace, __builtin_return_address(0));
        errno = saved;
    }
    if (block)
        log_block(trace, thread, handle->first_probe + probe, stack, (uintptr_t)block, size);
    thread->busy = false;
}
