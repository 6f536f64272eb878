/* A few starts, such as the declared order and bbcache's, are each improved by moving and swapping
 * bundles for as long as that lowers a score made of lines, contention, size and length of diff. */
#include "advise/search.h"

#include "advise/greedy.h"
#include "advise/meter.h"
#include "advise/sharing.h"
#include "model/layout.h"

#include <math.h>

/* Effort is counted in steps and not in time, so that the answer is the same everywhere. */
enum { THOROUGH_STEPS = 20000000, QUICK_STEPS = 200000, MAX_KINDS = 256 };
/* With so few bundles, every order is tried. */
enum { MAX_EXHAUSTIVE = 8 };

/* Weights in the score, where the lines of the declared order count 1. */
static const double size_weight = 0.25, packing_size_weight = 4, growth_weight = 1;
static const double price_per_move = 0.002, price_of_all_moves = 0.1, distance_weight = 1e-4;
static const double contention_weight = 8;
static const double broken_pin_score = 100, least_step = 1e-12;
/* An order that touches this many more lines than another of its size is not replayed. */
static const double outclassed_ratio = 1.05;
/* An order that no start leads to is replayed if it touches this many fewer than those that do. */
static const double overlooked_ratio = 0.995;

struct search {
    const struct subject *subject;
    bundles all;
    struct meter meter;
    double declared_lines, declared_contention, size_weight;
    VEC(struct pin) afters;
    bool same_size, no_growth;
    uint32_t *order, *trial, *tails; /* scratch */
    int64_t steps, steps_left;       /* for each start */
};

double *subject_heat(struct arena *arena, const struct subject *subject)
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

/* Of the last reading. Any chance at all counts half, since another run may start elsewhere. */
static double contention(const struct search *search)
{
    const struct subject *subject = search->subject;
    double all = 0, shared = 0;
    EACH (const struct conflict, conflict, subject->sharing->conflicts) {
        double chance = conflict_chance(conflict, subject->record, subject->visits,
                                        search->meter.offset_bits, subject->line_size);
        all += conflict->weight;
        shared += chance > 0 ? conflict->weight * (1 + chance) / 2 : 0;
    }
    return all > 0 ? shared / all : 0;
}

/* Of the last reading. The bundles keep all other pins by themselves. */
static size_t count_broken_pins(const struct search *search)
{
    uint64_t size = search->meter.size, declared = search->subject->record->size;
    size_t count =
        (search->same_size && size != declared) || (search->no_growth && size > declared);
    EACH (const struct pin, pin, search->afters)
        count += search->meter.offset_bits[pin->field] < search->meter.offset_bits[pin->earlier];
    return count;
}

/* The result's order is scratch space. */
static struct candidate measure(struct search *search, const uint32_t *arrangement)
{
    arrangement_order(&search->all, arrangement, search->order);
    double lines = meter_read(&search->meter, search->order);
    search->steps_left -= (int64_t)(search->meter.steps + 2 * search->all.len + search->afters.len +
                                    4 * search->subject->sharing->conflicts.len);
    return (struct candidate){search->order, search->meter.size,
                              search->declared_lines > 0 ? lines / search->declared_lines : 1,
                              contention(search), diff_price(search, arrangement)};
}

static double score(struct search *search, const uint32_t *arrangement)
{
    struct candidate candidate = measure(search, arrangement);
    uint64_t declared = search->subject->record->size;
    double growth = (double)candidate.size / (double)MAX(declared, 1) - 1;
    return candidate.line_ratio + contention_weight * candidate.contention + candidate.diff_price +
           search->size_weight * growth + growth_weight * MAX(growth, 0) +
           broken_pin_score * (double)count_broken_pins(search);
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

static struct candidate improve(struct search *search, uint32_t *arrangement, double weight)
{
    search->size_weight = weight;
    search->steps_left = search->steps;
    double current = score(search, arrangement);
    for (bool improved = true; improved;) {
        improved = false;
        for (size_t from = 0; from < search->all.len; from++)
            improved |= improve_one(search, arrangement, from, &current);
    }
    return measure(search, arrangement);
}

static void offer(struct arena *arena, const struct search *search, candidates *found,
                  struct candidate candidate)
{
    const struct record *record = search->subject->record;
    size_t bytes = record->field_count * sizeof *candidate.order;
    bool gains = candidate.line_ratio < 1 || candidate.size < record->size ||
                 candidate.contention < search->declared_contention;
    if (!gains || candidate.contention > search->declared_contention ||
        verdict_broken_pin(search->subject->verdict, record, candidate.order, true))
        return;
    EACH (const struct candidate, other, *found)
        if (memcmp(other->order, candidate.order, bytes) == 0)
            return;
    candidate.order = (void *)arena_copy(arena, candidate.order, bytes);
    PUSH(arena, *found, candidate);
}

/* Whether one of them is as small and as free of contention, with fewer lines than the limit. */
static bool is_beaten(const candidates *found, const struct candidate *candidate, double limit)
{
    EACH (const struct candidate, other, *found)
        if (other->size <= candidate->size && other->contention <= candidate->contention &&
            other->line_ratio < limit)
            return true;
    return false;
}

static candidates without_outclassed(struct arena *arena, const candidates *found)
{
    candidates kept = {0};
    EACH (const struct candidate, candidate, *found)
        if (!is_beaten(found, candidate, candidate->line_ratio / outclassed_ratio))
            PUSH(arena, kept, *candidate);
    return kept;
}

static void offer_if_overlooked(struct arena *arena, struct search *search, candidates *found,
                                const uint32_t *arrangement, double ratio)
{
    struct candidate candidate = measure(search, arrangement);
    if (!is_beaten(found, &candidate, candidate.line_ratio / ratio + least_step))
        offer(arena, search, found, candidate);
}

struct optimum {
    double lines;
    uint32_t arrangement[MAX_EXHAUSTIVE];
};

/* Tries every arrangement from `position` on. best[0] is for those that do not grow the struct. */
static void permute(struct search *search, uint32_t *arrangement, size_t position,
                    struct optimum best[2])
{
    const bundles *all = &search->all;
    for (size_t i = position; i < all->len && all->at[i].segment == all->at[position].segment;
         i++) {
        take_step(arrangement, (struct step){position, i, true});
        permute(search, arrangement, position + 1, best);
        take_step(arrangement, (struct step){position, i, true});
    }
    if (position < all->len)
        return;
    struct candidate candidate = measure(search, arrangement);
    double lines = candidate.line_ratio + contention_weight * candidate.contention +
                   distance_weight * candidate.diff_price;
    for (size_t i = candidate.size > search->subject->record->size; i < 2; i++)
        if (lines < best[i].lines && !count_broken_pins(search)) {
            best[i].lines = lines;
            memcpy(best[i].arrangement, arrangement, all->len * sizeof *arrangement);
        }
}

static uint32_t *declared_arrange(struct arena *arena, const bundles *all)
{
    uint32_t *arrangement = NEW(arena, uint32_t, all->len);
    for (uint32_t i = 0; i < all->len; i++)
        arrangement[i] = i;
    return arrangement;
}

static void offer_optima(struct arena *arena, struct search *search, candidates *found)
{
    struct optimum best[2] = {{.lines = INFINITY}, {.lines = INFINITY}};
    permute(search, declared_arrange(arena, &search->all), 0, best);
    for (size_t i = 0; i < COUNT(best); i++)
        if (best[i].lines < INFINITY)
            offer_if_overlooked(arena, search, found, best[i].arrangement, overlooked_ratio);
}

static size_t position_of(const bundles *all, const uint32_t *arrangement, uint32_t field)
{
    size_t position = 0;
    while (field - all->at[arrangement[position]].first >= all->at[arrangement[position]].count)
        position++;
    return position;
}

/* Moves each field that comes too early to just behind the one that it must follow. The pins all
 * point backwards in the declared order, so this ends. */
static uint32_t *keep_afters(const struct search *search, uint32_t *arrangement)
{
    for (bool moved = true; moved;) {
        moved = false;
        EACH (const struct pin, pin, search->afters) {
            struct step step = {position_of(&search->all, arrangement, pin->field),
                                position_of(&search->all, arrangement, pin->earlier), false};
            if (step.from < step.to) {
                take_step(arrangement, step);
                moved = true;
            }
        }
    }
    return arrangement;
}

static struct search search_create(struct arena *arena, const struct subject *subject)
{
    const struct record *record = subject->record;
    struct search search = {.subject = subject,
                            .meter =
                                meter_create(arena, record, subject->visits, subject->line_size,
                                             subject->visits->alignment, MAX_KINDS),
                            .order = NEW(arena, uint32_t, record->field_count),
                            .trial = NEW(arena, uint32_t, record->field_count),
                            .tails = NEW(arena, uint32_t, record->field_count)};
    search.declared_lines = meter_read(&search.meter, NULL);
    search.declared_contention = contention(&search);
    /* Bundles would make a fence of each PIN_AFTER, which rules out more than it does. */
    struct verdict others = {0};
    EACH (const struct pin, pin, subject->verdict->pins) {
        search.same_size |= pin->kind == PIN_SAME_SIZE;
        search.no_growth |= pin->kind == PIN_MAX_SIZE;
        if (pin->kind == PIN_AFTER && pin->earlier < pin->field)
            PUSH(arena, search.afters, *pin);
        else
            PUSH(arena, others.pins, *pin);
    }
    search.all = verdict_bundles(arena, &others, record);
    return search;
}

static void offer_improved(struct arena *arena, struct search *search, candidates *found,
                           uint32_t *start, double weight)
{
    offer(arena, search, found, improve(search, keep_afters(search, start), weight));
}

candidates search_orders(struct arena *arena, const struct subject *subject, bool thorough)
{
    const struct record *record = subject->record;
    if (record->field_count < 2)
        return (candidates){0};
    struct arena scratch = {0};
    struct search search = search_create(&scratch, subject);
    search.steps = thorough ? THOROUGH_STEPS : QUICK_STEPS;
    const bundles *all = &search.all;
    const double *heat = subject_heat(&scratch, subject);
    uint32_t *greedy =
        greedy_arrange(&scratch, record, all, subject->usage, heat, subject->line_size);
    uint32_t *packed = keep_afters(&search, packed_arrange(&scratch, record, all));

    candidates found = {0};
    offer_improved(arena, &search, &found, declared_arrange(&scratch, all), size_weight);
    /* The score averages over starts, so at the real addresses bbcache's own may be better. */
    offer(arena, &search, &found, measure(&search, keep_afters(&search, greedy)));
    offer_improved(arena, &search, &found, greedy, size_weight);
    if (measure(&search, packed).size < record->size)
        offer_improved(arena, &search, &found, packed, packing_size_weight);
    if (subject->sharing->conflicts.len)
        offer_improved(arena, &search, &found,
                       spaced_arrange(&scratch, record, all, subject->sharing, subject->line_size),
                       size_weight);
    offer_if_overlooked(arena, &search, &found,
                        keep_afters(&search, frequency_arrange(&scratch, all, heat)), 1);
    if (thorough && all->len <= MAX_EXHAUSTIVE)
        offer_optima(arena, &search, &found);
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
