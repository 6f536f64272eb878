#include "advise/heaps/polluters.h"

#include "advise/cache.h"
#include "advise/heaps/requests.h"
#include "advise/heaps/residence.h"

enum { MOST_WEIGHED = 8 };

/* A context pollutes if this share of what it asks of the outer caches misses them all. One that
 * the bursts show too little of is in doubt, and so normal. */
static const double least_miss_rate = 0.9, least_seen = 256;

enum mapping { OPEN, RESTRICTED, ABSENT };

struct model {
    const struct requests *all;
    const struct cache_level *level;
    size_t count; /* of contexts */
    double lines;
    enum mapping *mappings;
};

/* By context: the misses on lines that a batch has asked for before, and on those that it has not,
 * and the requests for the latter. */
struct tally {
    double *later_misses, *first_misses, *firsts;
};

/* The share of its first requests that miss, in the polluters' part of the cache and in the rest.
 */
static void add_first_misses(const struct model *m, struct demand *demands, const double *weights,
                             double *misses)
{
    for (int is_shared = 0; is_shared < 2; is_shared++) {
        double part = is_shared ? 1.0 / RESTRICTION : 1 - 1.0 / RESTRICTION;
        for (size_t i = 0; i < m->count; i++)
            demands[i].share = m->mappings[i] == RESTRICTED ? is_shared : part;
        double time = residence_time(demands, m->count, part * m->lines);
        for (size_t i = 0; i < m->count; i++)
            misses[i] += weights[i] * demands[i].share * residence_miss_rate(&demands[i], time);
    }
}

static uint64_t restricted_line(const struct cache *cache, uint64_t line)
{
    uint64_t sets = MAX(cache->set_count / RESTRICTION, 1);
    return (hash_mix(0, line / sets) >> 24 | UINT64_C(1) << 40) * cache->set_count + line % sets;
}

/* What a batch asks for again is simulated exactly, and what it asks for first by its pace. */
static void run_batch(const struct model *m, const struct batch *batch, struct cache *cache,
                      const struct tally *tally)
{
    struct arena scratch = {0};
    struct demand *demands = NEW(&scratch, struct demand, m->count);
    double *weights = NEW(&scratch, double, m->count);
    cache_begin_burst(cache);
    EACH (const struct request, request, batch->requests) {
        uint32_t id = request->context;
        if (m->mappings[id] == ABSENT)
            continue;
        uint64_t line =
            m->mappings[id] == RESTRICTED ? restricted_line(cache, request->line) : request->line;
        if (cache_lookup(cache, line, 1) != LOOKUP_REPEAT && !request->is_first)
            tally->later_misses[id] += request->weight;
        if (!request->is_first)
            continue;
        demands[id].lines++;
        demands[id].in_order += request->follows;
        demands[id].footprint = m->all->footprints[id];
        weights[id] += request->weight;
        tally->firsts[id] += request->weight;
    }
    add_first_misses(m, demands, weights, tally->first_misses);
    arena_free(&scratch);
}

/* By context. Each line misses at least once. */
static double *simulate(struct arena *arena, const struct model *m)
{
    struct arena scratch = {0};
    struct tally tally = {NEW(arena, double, m->count), NEW(&scratch, double, m->count),
                          NEW(&scratch, double, m->count)};
    struct cache cache = cache_create(&scratch, (uint64_t)m->lines, m->level->ways);
    EACH (const struct batch, batch, m->all->batches)
        run_batch(m, batch, &cache, &tally);
    for (size_t i = 0; i < m->count; i++)
        tally.later_misses[i] +=
            MAX(tally.first_misses[i], MIN(m->all->footprints[i], tally.firsts[i]));
    arena_free(&scratch);
    return tally.later_misses;
}

static void classify(struct arena *arena, const struct requests *all, const double *misses)
{
    struct context *contexts = all->pollution.contexts.at;
    double *seen = NEW(arena, double, all->pollution.contexts.len);
    EACH (const struct batch, batch, all->batches)
        EACH (const struct request, request, batch->requests) {
            contexts[request->context].requests += request->weight;
            seen[request->context]++;
        }
    for (size_t i = 0; i < all->pollution.contexts.len; i++) {
        contexts[i].misses = misses[i];
        contexts[i].is_in_doubt = seen[i] < least_seen;
        contexts[i].is_polluter =
            i && !contexts[i].is_in_doubt && misses[i] >= least_miss_rate * contexts[i].requests;
    }
}

static double sum_of_open(const struct model *m, const double *misses)
{
    double sum = 0;
    for (size_t i = 0; i < m->count; i++)
        sum += m->mappings[i] == OPEN ? misses[i] : 0;
    return sum;
}

static double sum_of_normal(const struct model *m, const double *misses)
{
    double sum = 0;
    for (size_t i = 0; i < m->count; i++)
        sum += m->all->pollution.contexts.at[i].is_polluter ? 0 : misses[i];
    return sum;
}

static void weigh_harm(struct arena *arena, struct model *m, const double *misses)
{
    struct context *contexts = m->all->pollution.contexts.at;
    for (size_t i = 0; i < m->count; i++) {
        size_t worse = 0;
        for (size_t k = 0; contexts[i].is_polluter && k < m->count; k++)
            worse += contexts[k].is_polluter && misses[k] > misses[i];
        if (!contexts[i].is_polluter || worse >= MOST_WEIGHED)
            continue;
        m->mappings[i] = ABSENT;
        contexts[i].harm = MAX(sum_of_normal(m, misses) - sum_of_normal(m, simulate(arena, m)), 0);
        m->mappings[i] = OPEN;
    }
}

static int compare_contexts(const void *left, const void *right)
{
    const struct context *a = left, *b = right;
    return a->is_polluter != b->is_polluter ? COMPARE(b->is_polluter, a->is_polluter)
                                            : COMPARE(b->misses, a->misses);
}

struct pollution polluters_find(const struct evidence *evidence)
{
    struct arena *arena = evidence->program->arena;
    const struct machine *machine = &evidence->machine;
    struct requests all = requests_collect(arena, evidence);
    struct pollution *found = &all.pollution;
    const struct cache_level *last = &machine->levels[machine->level_count - 1];
    struct model m = {&all, last, found->contexts.len, (double)last->size / machine->line_size,
                      NEW(arena, enum mapping, found->contexts.len)};
    const double *misses = simulate(arena, &m);
    classify(arena, &all, misses);
    weigh_harm(arena, &m, misses);
    for (size_t i = 0; i < m.count; i++)
        m.mappings[i] = can_restrict(&found->contexts.at[i]) ? RESTRICTED : OPEN;
    found->open_misses = sum_of_open(&m, misses);
    found->restricted_misses = sum_of_open(&m, simulate(arena, &m));
    found->contexts.at[0] = LAST(found->contexts);
    found->contexts.len--;
    SORT(found->contexts, compare_contexts);
    return *found;
}
