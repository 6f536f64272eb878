/* Without a plan. Some blocks of each context are left open and looked at when they are freed. A
 * context is a polluter while its last two were. Each look that bears out the one before doubles
 * the number of blocks until the next. */
#include "colour.h"

#include <stdatomic.h>

enum { CONTEXTS = 1024, WATCHED = 1024, LONGEST_INTERVAL = 1024 };

static const double least_absence = 0.9;

struct context {
    uint64_t key;
    unsigned interval, skipped; /* blocks between two looks, and since the last */
    bool was_polluter[2];
};

struct watch {
    _Atomic(void *) memory;
    struct context *context;
    size_t size;
};

static struct context contexts[CONTEXTS];
static struct watch watches[WATCHED];

static uint64_t mix(uint64_t key, uint64_t value)
{
    key = (key ^ value) * 0x9e3779b97f4a7c15U;
    return key ^ key >> 32;
}

static struct watch *watch_for(const void *memory)
{
    return &watches[((uintptr_t)memory / PAGE ^ (uintptr_t)memory / HUGE_PAGE) % WATCHED];
}

bool may_be_watched(const void *memory)
{
    return atomic_load_explicit(&watch_for(memory)->memory, memory_order_relaxed) == memory;
}

struct context *learn_predict(const struct stack *stack, bool *restricts)
{
    uint64_t key = 1;
    for (int i = 0; i < stack->count; i++)
        key = mix(key, stack->calls[i]);
    struct context *context = &contexts[key % CONTEXTS];
    for (size_t i = 1; i < 8 && context->key && context->key != key; i++)
        context = &contexts[(key + i) % CONTEXTS];
    *restricts = false;
    if (context->key && context->key != key)
        return NULL;
    context->key = key;
    if (context->skipped >= context->interval) {
        context->skipped = 0;
        return context;
    }
    context->skipped++;
    *restricts = context->was_polluter[0] && context->was_polluter[1];
    return NULL;
}

void learn_watch(struct context *context, void *memory, size_t size)
{
    struct watch *watch = watch_for(memory);
    watch->context = context;
    watch->size = size;
    atomic_store_explicit(&watch->memory, memory, memory_order_relaxed);
}

void learn_from(void *memory)
{
    struct watch *watch = watch_for(memory);
    if (!may_be_watched(memory))
        return;
    atomic_store_explicit(&watch->memory, NULL, memory_order_relaxed);
    struct context *context = watch->context;
    double absence = sample_absence(memory, watch->size);
    bool is_polluter = absence >= least_absence,
         was_right = is_polluter == context->was_polluter[0];
    context->was_polluter[1] = context->was_polluter[0];
    context->was_polluter[0] = is_polluter;
    if (!was_right)
        context->interval = 0;
    else if (context->interval < LONGEST_INTERVAL)
        context->interval = context->interval ? 2 * context->interval : 1;
    if (absence < 0)
        tell("too little of a block of %zu bytes was used to judge it", watch->size);
    else
        tell("a block of %zu bytes looks %s, %.0f%% out of the caches; %u more until the next look",
             watch->size, is_polluter ? "like a polluter" : "normal", 100 * absence,
             context->interval);
}
