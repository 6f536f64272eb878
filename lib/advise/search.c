/* Three starts - the declared order, bbcache's and the tightest - are each improved by moving and
 * swapping bundles for as long as that lowers a score made of lines, size and length of diff. */
#include "advise/search.h"

#include "advise/greedy.h"
#include "advise/meter.h"
#include "model/layout.h"

/* Effort is counted in steps and not in time, so that the answer is the same everywhere. */
enum { THOROUGH_STEPS = 20000000, QUICK_STEPS = 200000, MAX_KINDS = 256 };

/* Weights in the score, where the lines of the declared order count 1. */
static const double size_weight = 0.25, packing_size_weight = 4, growth_weight = 1;
static const double price_per_move = 0.002, price_of_all_moves = 0.1, distance_weight = 1e-4;
static const double broken_pin_score = 100, least_step = 1e-12;
/* An order that touches this many more lines than another of its size is not replayed. */
static const double outclassed_ratio = 1.05;

struct search {
    const struct subject *subject;
    bundles all;
    struct meter meter;
    double declared_lines, size_weight;
    bool same_size, no_growth;
    uint32_t *order, *trial, *tails; /* scratch */
    int64_t steps_left;
};

static double *field_heat(struct arena *arena, const struct subject *subject)
{
    double *heat = NEW(arena, double, subject->record->field_count);
    for (uint32_t i = 0; subject->usage->fields && i < subject->record->field_count; i++)
        heat[i] = subject->usage->fields[i].reads + subject->usage->fields[i].writes;
    EACH (const struct visit, visit, subject->visits->kinds)
        EACH (const uint32_t, field, visit->fields)
            heat[*field] += visit->weight;
    return heat;
}

/* A diff leaves the longest ascending subsequence alone, and moves the rest. */
static size_t count_moved(struct search *search, const uint32_t *arrangement)
{
    size_t longest = 0;
    for (size_t i = 0; i < search->all.len; i++) {
        size_t low = 0, high = longest;
        if (longest && search->tails[longest - 1] < arrangement[i])
            low = longest;
        while (low < high) {
            size_t middle = (low + high) / 2;
            if (search->tails[middle] < arrangement[i])
                low = middle + 1;
            else
                high = middle;
        }
        search->tails[low] = arrangement[i];
        longest = MAX(longest, low + 1);
    }
    return search->all.len - longest;
}

/* Squared distances break ties, so that fields that end up together keep their relative order. */
static double diff_price(struct search *search, const uint32_t *arrangement)
{
    double count = (double)search->all.len, distance = 0;
    for (uint32_t i = 0; i < search->all.len; i++) {
        double shift = (double)i - arrangement[i];
        distance += shift * shift;
    }
    double per_move = MIN(price_per_move, price_of_all_moves / count);
    return per_move * (double)count_moved(search, arrangement) +
           distance_weight * distance / (count * count * count);
}

/* The result's order is scratch space. */
static struct candidate measure(struct search *search, const uint32_t *arrangement)
{
    arrangement_order(&search->all, arrangement, search->order);
    double lines = meter_read(&search->meter, search->order);
    search->steps_left -= (int64_t)(search->meter.steps + 2 * search->all.len);
    return (struct candidate){search->order, search->meter.size,
                              search->declared_lines > 0 ? lines / search->declared_lines : 1,
                              diff_price(search, arrangement)};
}

static double score(struct search *search, const uint32_t *arrangement)
{
    struct candidate candidate = measure(search, arrangement);
    uint64_t declared = search->subject->record->size;
    double growth = (double)candidate.size / (double)MAX(declared, 1) - 1;
    bool breaks_pin = (search->same_size && candidate.size != declared) ||
                      (search->no_growth && candidate.size > declared);
    return candidate.line_ratio + candidate.diff_price + search->size_weight * growth +
           growth_weight * MAX(growth, 0) + (breaks_pin ? broken_pin_score : 0);
}

struct step {
    size_t from, to;
    bool is_swap;
};

static void take_step(uint32_t *arrangement, struct step step)
{
    uint32_t moved = arrangement[step.from];
    if (step.is_swap)
        arrangement[step.from] = arrangement[step.to];
    else if (step.from < step.to)
        memmove(&arrangement[step.from], &arrangement[step.from + 1],
                (step.to - step.from) * sizeof moved);
    else
        memmove(&arrangement[step.to + 1], &arrangement[step.to],
                (step.from - step.to) * sizeof moved);
    arrangement[step.to] = moved;
}

/* Takes the best step for the bundle at `from`, if any lowers `*current`. */
static bool improve_one(struct search *search, uint32_t *arrangement, size_t from, double *current)
{
    const bundles *all = &search->all;
    struct step best = {from, from, false};
    for (size_t i = 0; i < 2 * all->len && search->steps_left > 0; i++) {
        struct step step = {from, i / 2, i % 2};
        if (step.to == from || all->at[step.to].segment != all->at[from].segment)
            continue;
        memcpy(search->trial, arrangement, all->len * sizeof *arrangement);
        take_step(search->trial, step);
        double trial = score(search, search->trial);
        if (trial < *current - least_step) {
            *current = trial;
            best = step;
        }
    }
    take_step(arrangement, best);
    return best.to != from;
}

static struct candidate improve(struct search *search, uint32_t *arrangement, double weight,
                                int64_t steps)
{
    search->size_weight = weight;
    search->steps_left = steps;
    double current = score(search, arrangement);
    for (bool improved = true; improved;) {
        improved = false;
        for (size_t from = 0; from < search->all.len; from++)
            improved |= improve_one(search, arrangement, from, &current);
    }
    return measure(search, arrangement);
}

static void offer(struct arena *arena, const struct subject *subject, candidates *found,
                  struct candidate candidate)
{
    const struct record *record = subject->record;
    size_t bytes = record->field_count * sizeof *candidate.order;
    if ((candidate.line_ratio >= 1 && candidate.size >= record->size) ||
        verdict_broken_pin(subject->verdict, record, candidate.order, true))
        return;
    EACH (const struct candidate, other, *found)
        if (memcmp(other->order, candidate.order, bytes) == 0)
            return;
    candidate.order = (void *)arena_copy(arena, candidate.order, bytes);
    PUSH(arena, *found, candidate);
}

static candidates without_outclassed(struct arena *arena, const candidates *found)
{
    candidates kept = {0};
    EACH (const struct candidate, candidate, *found) {
        bool outclassed = false;
        EACH (const struct candidate, other, *found)
            outclassed |= other->size <= candidate->size &&
                          other->line_ratio * outclassed_ratio < candidate->line_ratio;
        if (!outclassed)
            PUSH(arena, kept, *candidate);
    }
    return kept;
}

static struct search search_create(struct arena *arena, const struct subject *subject)
{
    const struct record *record = subject->record;
    struct search search = {.subject = subject,
                            .all = verdict_bundles(arena, subject->verdict, record),
                            .meter =
                                meter_create(arena, record, subject->visits, subject->line_size,
                                             subject->visits->alignment, MAX_KINDS),
                            .order = NEW(arena, uint32_t, record->field_count),
                            .trial = NEW(arena, uint32_t, record->field_count),
                            .tails = NEW(arena, uint32_t, record->field_count)};
    search.declared_lines = meter_read(&search.meter, NULL);
    EACH (const struct pin, pin, subject->verdict->pins) {
        search.same_size |= pin->kind == PIN_SAME_SIZE;
        search.no_growth |= pin->kind == PIN_MAX_SIZE;
    }
    return search;
}

candidates search_orders(struct arena *arena, const struct subject *subject, bool thorough)
{
    if (subject->record->field_count < 2)
        return (candidates){0};
    struct arena scratch = {0};
    struct search search = search_create(&scratch, subject);
    int64_t steps = thorough ? THOROUGH_STEPS : QUICK_STEPS;
    uint32_t *declared = NEW(&scratch, uint32_t, search.all.len);
    for (uint32_t i = 0; i < search.all.len; i++)
        declared[i] = i;
    uint32_t *greedy = greedy_arrange(&scratch, subject->record, &search.all, subject->usage,
                                      field_heat(&scratch, subject), subject->line_size);
    uint32_t *packed = packed_arrange(&scratch, subject->record, &search.all);

    candidates found = {0};
    offer(arena, subject, &found, improve(&search, declared, size_weight, steps));
    /* The score averages over starts, so at the real addresses bbcache's own order may be better.
     */
    offer(arena, subject, &found, measure(&search, greedy));
    offer(arena, subject, &found, improve(&search, greedy, size_weight, steps));
    if (measure(&search, packed).size < subject->record->size)
        offer(arena, subject, &found, improve(&search, packed, packing_size_weight, steps));
    arena_free(&scratch);
    return without_outclassed(arena, &found);
}

uint64_t search_packed_size(const struct record *record, const struct verdict *verdict)
{
    struct arena scratch = {0};
    bundles all = verdict_bundles(&scratch, verdict, record);
    uint32_t *order = NEW(&scratch, uint32_t, record->field_count);
    arrangement_order(&all, packed_arrange(&scratch, record, &all), order);
    uint64_t size = verdict_broken_pin(verdict, record, order, true)
                        ? record->size
                        : layout_compute(record, order, NULL);
    arena_free(&scratch);
    return MIN(size, record->size);
}
