#include "search_trial.h"

#include "advise/greedy.h"
#include "advise/meter.h"
#include "advise/search.h"
#include "model/layout.h"

enum { LINE = 64, MAX_EXHAUSTIVE = 8, MAX_GROUP = 8 };

static struct record random_record(struct arena *arena, uint64_t *seed, uint32_t count)
{
    static const uint32_t sizes[] = {1, 2, 4, 4, 8, 8, 8, 24, 40, 70};
    struct record record = {
        .align = 1, .fields = NEW(arena, struct field, count), .field_count = count};
    for (uint32_t i = 0; i < count; i++) {
        uint32_t size = sizes[random_below(seed, COUNT(sizes))];
        record.fields[i] = (struct field){.name = "f", .size = size, .align = size > 8 ? 1 : size};
        record.align = MAX(record.align, record.fields[i].align);
    }
    uint64_t *offsets = NEW(arena, uint64_t, count);
    record.size = layout_compute(&record, NULL, offsets);
    for (uint32_t i = 0; i < count; i++)
        record.fields[i].offset_bits = offsets[i];
    return record;
}

static struct visits random_visits(struct arena *arena, uint64_t *seed, const struct record *record)
{
    uint32_t count = record->field_count;
    struct visits visits = {.spans = NEW(arena, struct span, count),
                            .alignment = 8U << random_below(seed, 4)};
    for (uint32_t i = 0; i < count; i++)
        visits.spans[i].end = record->fields[i].size;
    for (uint32_t kind = 0; kind < 2 + count / 2; kind++) {
        struct visit visit = {.weight = 1 + (double)random_below(seed, 100)};
        for (uint32_t i = 0; i < count; i++)
            if (!random_below(seed, MAX(3, count / MAX_GROUP)))
                PUSH(arena, visit.fields, i);
        PUSH(arena, visits.kinds, visit);
    }
    visits_sort(&visits);
    return visits;
}

static struct usage usage_of(struct arena *arena, const struct visits *visits)
{
    struct usage usage = {0};
    EACH (const struct visit, visit, visits->kinds)
        EACH (const uint32_t, first, visit->fields)
            for (const uint32_t *second = first + 1; second <= &LAST(visit->fields); second++)
                PUSH(arena, usage.affinities, (struct affinity){*first, *second, visit->weight});
    return usage;
}

/* Numbers the orders in the factorial base, which shares nothing with the search's own way. */
static double exhaust(struct meter *meter, uint32_t count)
{
    uint32_t orders = 1, order[MAX_EXHAUSTIVE];
    for (uint32_t i = 1; i <= count; i++)
        orders *= i;
    double least = meter_read(meter, NULL);
    for (uint32_t number = 0; number < orders; number++) {
        for (uint32_t i = 0, digits = number; i < count; digits /= ++i) {
            order[i] = i;
            order[i] = order[digits % (i + 1)];
            order[digits % (i + 1)] = i;
        }
        double lines = meter_read(meter, order);
        least = MIN(least, lines);
    }
    return least;
}

struct trial search_trial(uint64_t seed, uint32_t field_count)
{
    struct arena arena = {0};
    struct record record = random_record(&arena, &seed, field_count);
    struct visits visits = random_visits(&arena, &seed, &record);
    struct usage usage = usage_of(&arena, &visits);
    struct verdict verdict = {0};
    struct sharing sharing = {0};
    struct subject subject = {&record, &verdict, &usage, &visits, LINE, &sharing};
    struct meter meter = meter_create(&arena, &record, &visits, LINE, visits.alignment, SIZE_MAX);
    struct trial trial = {.found = meter_read(&meter, NULL)};

    /* Without pins each field is a bundle, so an arrangement is an order. */
    bundles all = verdict_bundles(&arena, &verdict, &record);
    const double *heat = subject_heat(&arena, &subject);
    double greedy = meter_read(&meter, greedy_arrange(&arena, &record, &all, &usage, heat, LINE));
    double sorted = meter_read(&meter, frequency_arrange(&arena, &all, heat));
    trial.best_simple = MIN(trial.found, MIN(greedy, sorted));
    trial.optimum = field_count <= MAX_EXHAUSTIVE ? exhaust(&meter, field_count) : 0;

    candidates found = search_orders(&arena, &subject, true);
    EACH (const struct candidate, candidate, found) {
        double lines = meter_read(&meter, candidate->order);
        trial.found = MIN(trial.found, lines);
    }
    arena_free(&arena);
    return trial;
}
