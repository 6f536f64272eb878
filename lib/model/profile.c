#include "model/profile.h"

#include "base/map.h"

struct burst run_burst(const struct run *run, size_t index)
{
    struct burst burst = run->bursts.at[index];
    if (run->make_events)
        burst.events.at = run->make_events(run->source, index);
    return burst;
}

void run_expand_heap(struct arena *arena, struct run *run)
{
    struct arena scratch = {0};
    struct map latest = {0};
    run->allocations.len = 0;
    EACH (const struct heap_step, step, run->heap_log)
        for (uint32_t i = 0; i < step->count; i++) {
            uint64_t address = step->address + (uint64_t)((int64_t)step->stride * i);
            uint32_t *live = map_slot(&scratch, &latest, address ^ (uint64_t)step->process << 47);
            /* Not every free is logged, but a block must be gone when its address is used again. */
            if (*live != NONE)
                run->allocations.at[*live].died = step->time;
            *live = step->probe == NONE ? NONE : (uint32_t)run->allocations.len;
            if (step->probe != NONE)
                PUSH(arena, run->allocations,
                     (struct allocation){address, step->size, step->time, UINT64_MAX, step->process,
                                         step->probe});
        }
    arena_free(&scratch);
}
