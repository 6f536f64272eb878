#include "advise/rounds.h"

#include "base/map.h"

enum { MAX_LOOK_BACK = 32 /* rounds */ };

struct period {
    uint64_t start, end;
};

struct thread {
    struct period work; /* from its first burst to its last */
    bool is_first;      /* of its process */
};

struct scheduler {
    const struct run *run;
    struct thread *threads;
    uint32_t *thread_of; /* by burst */
};

static void find_threads(struct arena *arena, struct scheduler *scheduler)
{
    struct map ids = {0}, processes = {0};
    for (size_t i = 0; i < scheduler->run->bursts.len; i++) {
        const struct burst *burst = &scheduler->run->bursts.at[i];
        uint32_t *id = map_slot(arena, &ids, (uint64_t)burst->process << 32 | burst->thread);
        if (*id == NONE) {
            *id = (uint32_t)ids.len - 1;
            bool is_first = map_add(arena, &processes, burst->process);
            scheduler->threads[*id] = (struct thread){{burst->start, burst->end}, is_first};
        }
        scheduler->thread_of[i] = *id;
        struct period *work = &scheduler->threads[*id].work;
        work->end = MAX(work->end, burst->end);
    }
}

static bool overlap(struct period a, struct period b)
{
    return a.start <= b.end && b.start <= a.end;
}

static struct period period_of(const struct scheduler *scheduler, uint32_t burst)
{
    const struct burst *at = &scheduler->run->bursts.at[burst];
    return (struct period){at->start, at->end};
}

/* The first thread often sets up, waits and tidies up, so its long life proves nothing. */
static struct period reach_of(const struct scheduler *scheduler, uint32_t burst)
{
    const struct thread *thread = &scheduler->threads[scheduler->thread_of[burst]];
    return thread->is_first ? period_of(scheduler, burst) : thread->work;
}

enum fit { FIT_NONE, FIT_PERIOD, FIT_MOMENT };

static enum fit fit_of(const struct scheduler *scheduler, const indexes *round, uint32_t burst)
{
    const struct burst *bursts = scheduler->run->bursts.at;
    enum fit fit = FIT_NONE;
    EACH (const uint32_t, member, *round) {
        if (bursts[*member].process != bursts[burst].process ||
            bursts[*member].thread == bursts[burst].thread)
            return FIT_NONE;
        if (overlap(period_of(scheduler, *member), period_of(scheduler, burst)))
            fit = FIT_MOMENT;
        else if (overlap(reach_of(scheduler, *member), reach_of(scheduler, burst)))
            fit = MAX(fit, FIT_PERIOD);
    }
    return fit;
}

rounds rounds_find(struct arena *arena, const struct run *run)
{
    struct scheduler scheduler = {run, NEW(arena, struct thread, run->bursts.len),
                                  NEW(arena, uint32_t, run->bursts.len)};
    find_threads(arena, &scheduler);
    rounds all = {0};
    for (uint32_t burst = 0; burst < run->bursts.len; burst++) {
        size_t best = all.len;
        enum fit best_fit = FIT_NONE;
        for (size_t back = 1; back <= MIN(all.len, MAX_LOOK_BACK); back++) {
            enum fit fit = fit_of(&scheduler, &all.at[all.len - back], burst);
            if (fit > best_fit) {
                best = all.len - back;
                best_fit = fit;
            }
        }
        if (best == all.len)
            PUSH(arena, all, (indexes){0});
        PUSH(arena, all.at[best], burst);
    }
    return all;
}
