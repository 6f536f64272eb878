/* The allocator's functions. Small blocks pass straight on to the next library that has them. */
#include "../options.h"
#include "colour.h"

#include <dlfcn.h>
#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <unwind.h>

#define EXPORTED __attribute__((visibility("default")))

enum mode { UNDECIDED, PLANNED, LEARNING, ASIDE };

static struct {
    void *(*malloc)(size_t);
    void *(*calloc)(size_t, size_t);
    void *(*realloc)(void *, size_t);
    void *(*aligned_alloc)(size_t, size_t);
    void *(*memalign)(size_t, size_t);
    int (*posix_memalign)(void **, size_t, size_t);
    size_t (*malloc_usable_size)(void *);
    void (*free)(void *);
} next;

static _Atomic enum mode mode;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
/* What the shim itself calls may allocate. */
static _Thread_local bool is_within __attribute__((tls_model("initial-exec")));

/* The first call comes before there is a second thread. An old dlsym calls calloc, and can do
 * without the memory. */
static bool find_next(void)
{
    if (is_within)
        return false;
    is_within = true;
#define FIND(name) *(void **)&next.name = dlsym(RTLD_NEXT, #name)
    FIND(malloc), FIND(calloc), FIND(realloc), FIND(aligned_alloc), FIND(posix_memalign);
    FIND(memalign), FIND(malloc_usable_size), FIND(free);
    is_within = false;
    return true;
}

#define IS_READY() (__builtin_expect(next.free != NULL, 1) || find_next())

/* Reading a file could otherwise cancel the thread with the lock held. */
struct visit {
    int error, cancel_state;
};

static struct visit enter(void)
{
    struct visit visit = {errno, 0};
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &visit.cancel_state);
    is_within = true;
    pthread_mutex_lock(&lock);
    return visit;
}

static void leave(struct visit visit)
{
    pthread_mutex_unlock(&lock);
    is_within = false;
    pthread_setcancelstate(visit.cancel_state, NULL);
    errno = visit.error;
}

static void before_fork(void)
{
    is_within = true;
    pthread_mutex_lock(&lock);
}

static void after_fork(void)
{
    pthread_mutex_unlock(&lock);
    is_within = false;
}

__attribute__((constructor)) static void start(void)
{
    pthread_atfork(before_fork, after_fork, after_fork);
}

static enum mode decide(void)
{
    const char *path = getenv("CACHEFIT_PLAN");
    if (has_unknown_option("CACHEFIT_COLOUR", "always,verbose"))
        say("CACHEFIT_COLOUR takes 'always' and 'verbose'");
    const char *problem = path ? plan_load(path) : NULL;
    if (!problem && !has_option("always"))
        problem = probe_colours();
    if (problem)
        say("the allocator shim stands aside: %s", problem);
    return problem ? ASIDE : path ? PLANNED : LEARNING;
}

struct unwinding {
    struct stack stack;
    uintptr_t caller;
};

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *frame, void *context)
{
    struct unwinding *u = context;
    uintptr_t address = _Unwind_GetIP(frame);
    if (u->stack.count || address == u->caller)
        u->stack.calls[u->stack.count++] = address - 1;
    return u->stack.count < FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
}

/* A restricted block, or NULL for one from the system, which is to be watched if `*watcher` is set.
 */
static void *place(size_t size, bool zeroes, const void *caller, struct context **watcher)
{
    struct unwinding u = {.caller = (uintptr_t)caller};
    struct visit visit = enter();
    mode = mode == UNDECIDED ? decide() : mode;
    bool restricts = mode == LEARNING || (mode == PLANNED && plan_may_restrict(size));
    if (!restricts && mode == PLANNED)
        tell("a block of %zu bytes is left open: the plan's polluters are larger", size);
    leave(visit);
    if (!restricts)
        return NULL;
    /* The unwinder may take the loader's lock, whose holder may be waiting for ours. */
    _Unwind_Backtrace(add_frame, &u);
    visit = enter();
    if (mode == PLANNED)
        restricts = plan_restricts(&u.stack, size);
    else
        *watcher = learn_predict(&u.stack, &restricts);
    void *memory = restricts ? chunk_take(size, zeroes) : NULL;
    tell("a block of %zu bytes is %s", size, memory ? "restricted" : "left open");
    leave(visit);
    return memory;
}

static inline bool is_large(size_t size, size_t alignment)
{
    return size >= LEAST_SIZE && alignment <= PAGE && !(alignment & (alignment - 1)) &&
           atomic_load_explicit(&mode, memory_order_relaxed) != ASIDE && !is_within;
}

__attribute__((noinline)) static void *allocate_large(size_t size, size_t alignment, bool zeroes,
                                                      const void *caller)
{
    struct context *watcher = NULL;
    void *memory = place(size, zeroes, caller, &watcher);
    if (!memory)
        memory = zeroes      ? next.calloc(1, size)
                 : alignment ? next.aligned_alloc(alignment, size)
                             : next.malloc(size);
    if (memory && watcher) {
        struct visit visit = enter();
        learn_watch(watcher, memory, size);
        leave(visit);
    }
    return memory;
}

/* Returns whether the block was a restricted one, and is now gone. A handler of fork comes here
 * with the lock held. */
__attribute__((noinline)) static bool let_go(void *memory)
{
    bool locks = !is_within, is_own = is_chunk(memory);
    struct visit visit = locks ? enter() : (struct visit){0};
    (is_own ? chunk_give_back : learn_from)(memory);
    if (locks)
        leave(visit);
    return is_own;
}

static inline bool is_known(const void *memory)
{
    return memory && atomic_load_explicit(&mode, memory_order_relaxed) != ASIDE &&
           (is_chunk(memory) || may_be_watched(memory));
}

EXPORTED void *malloc(size_t size)
{
    if (!IS_READY())
        return NULL;
    return is_large(size, 0) ? allocate_large(size, 0, false, __builtin_return_address(0))
                             : next.malloc(size);
}

EXPORTED void *calloc(size_t nmemb, size_t size)
{
    size_t bytes;
    if (!IS_READY())
        return NULL;
    return !__builtin_mul_overflow(nmemb, size, &bytes) && is_large(bytes, 0)
               ? allocate_large(bytes, 0, true, __builtin_return_address(0))
               : next.calloc(nmemb, size);
}

/* `otherwise` is a member of `next`, which may not have been found yet. */
static void *align(void *(**otherwise)(size_t, size_t), size_t alignment, size_t size,
                   const void *caller)
{
    if (!IS_READY())
        return NULL;
    return alignment && is_large(size, alignment) ? allocate_large(size, alignment, false, caller)
                                                  : (*otherwise)(alignment, size);
}

EXPORTED void *aligned_alloc(size_t alignment, size_t size)
{
    return align(&next.aligned_alloc, alignment, size, __builtin_return_address(0));
}

EXPORTED void *memalign(size_t alignment, size_t size)
{
    return align(&next.memalign, alignment, size, __builtin_return_address(0));
}

EXPORTED void *valloc(size_t size)
{
    return align(&next.memalign, (size_t)getpagesize(), size, __builtin_return_address(0));
}

EXPORTED int posix_memalign(void **memptr, size_t alignment, size_t size)
{
    if (!IS_READY())
        return ENOMEM;
    if (alignment < sizeof(void *) || !is_large(size, alignment))
        return next.posix_memalign(memptr, alignment, size);
    void *memory = allocate_large(size, alignment, false, __builtin_return_address(0));
    if (memory)
        *memptr = memory;
    return memory ? 0 : ENOMEM;
}

EXPORTED void free(void *ptr)
{
    if (IS_READY() && !(is_known(ptr) && let_go(ptr)))
        next.free(ptr);
}

EXPORTED size_t malloc_usable_size(void *ptr)
{
    if (!is_chunk(ptr))
        return IS_READY() ? next.malloc_usable_size(ptr) : 0;
    if (is_within)
        return chunk_size(ptr);
    struct visit visit = enter();
    size_t size = chunk_size(ptr);
    leave(visit);
    return size;
}

/* A restricted block that grows, or a small one that becomes large, is a new allocation. */
static void *move_block(void *old, size_t size, const void *caller)
{
    size_t had = old ? malloc_usable_size(old) : 0;
    if (size && size <= had)
        return old;
    void *memory = is_large(size, 0) ? allocate_large(size, 0, false, caller)
                   : size            ? next.malloc(size)
                                     : NULL;
    if (memory && old)
        memcpy(memory, old, had);
    if (memory || !size)
        free(old);
    return memory;
}

EXPORTED void *realloc(void *ptr, size_t size)
{
    if (!IS_READY())
        return NULL;
    if (is_chunk(ptr) || (is_large(size, 0) && malloc_usable_size(ptr) < LEAST_SIZE))
        return move_block(ptr, size, __builtin_return_address(0));
    if (is_known(ptr))
        let_go(ptr);
    return next.realloc(ptr, size);
}
