/* Candidates come from the splitting rule of Chilimbi's thesis (6.1.2), which goes by counts, and
 * from the clusters of fields that are used together. */
#include "advise/splits.h"

#include "model/split.h"

enum { POINTER_SIZE = 8, LIVE_DIVISOR = 100, AGGRESSIVE_DIVISOR = 2, CONSERVATIVE_DIVISOR = 5 };

static const double least_differential = 0.5;
/* The shares of all visits that a hot part is to serve by itself. */
static const double coverages[] = {0.7, 0.9, 0.99};

static double accesses_of(const struct usage *usage, const struct record *record)
{
    double sum = 0;
    for (uint32_t i = 0; usage->fields && i < record->field_count; i++)
        sum += usage->fields[i].reads + usage->fields[i].writes;
    return sum;
}

bool splits_is_live(const struct usage *all, const struct program *program, uint32_t record)
{
    double total = 0, used = 0;
    for (size_t i = 0; i < program->records.len; i++) {
        total += accesses_of(&all[i], &program->records.at[i]);
        used += all[i].fields != NULL;
    }
    return accesses_of(&all[record], &program->records.at[record]) * LIVE_DIVISOR * used >= total;
}

/* Cold are the fields with at most the mean heat over `divisor`. */
static bool *below_mean(struct arena *arena, const double *heat, uint32_t count, double divisor)
{
    double sum = 0;
    for (uint32_t i = 0; i < count; i++)
        sum += heat[i];
    bool *is_cold = NEW(arena, bool, count);
    for (uint32_t i = 0; i < count; i++)
        is_cold[i] = heat[i] <= sum / (divisor * count);
    return is_cold;
}

static bool *by_temperature(struct arena *arena, const double *heat, uint32_t count)
{
    bool *is_cold = below_mean(arena, heat, count, AGGRESSIVE_DIVISOR);
    double hottest = 0, cold = 0;
    for (uint32_t i = 0; i < count; i++) {
        hottest = MAX(hottest, heat[i]);
        cold += is_cold[i] ? heat[i] : 0;
    }
    return hottest - 2 * cold > least_differential * hottest
               ? is_cold
               : below_mean(arena, heat, count, CONSERVATIVE_DIVISOR);
}

static bool *by_clusters(struct arena *arena, const struct subject *subject, double coverage)
{
    double left = 0;
    EACH (const struct visit, visit, subject->visits->kinds)
        left += coverage * visit->weight;
    bool *is_cold = NEW(arena, bool, subject->record->field_count);
    memset(is_cold, true, subject->record->field_count);
    EACH (const struct visit, visit, subject->visits->kinds) {
        for (size_t i = 0; left > 0 && i < visit->fields.len; i++)
            is_cold[visit->fields.at[i]] = false;
        left -= visit->weight;
    }
    return is_cold;
}

/* Makes fields hot until no pin is broken. False if that cannot help. */
static bool keep_pins(const struct verdict *verdict, bool *is_cold)
{
    for (const struct pin *pin; (pin = verdict_split_pin(verdict, is_cold, true));) {
        if (pin->kind == PIN_SAME_SIZE)
            return false;
        if (pin->kind == PIN_FENCE)
            memset(is_cold, false, pin->field);
        else
            is_cold[pin->kind == PIN_AFTER ? pin->earlier : pin->field] = false;
        if (pin->kind == PIN_GLUE || pin->kind == PIN_HABIT)
            is_cold[pin->field - 1] = false;
    }
    return true;
}

struct sizes {
    uint64_t hot, cold;
};

static struct sizes sizes_of(const struct record *record, struct plan plan)
{
    struct arena scratch = {0};
    struct split split = split_compute(&scratch, record, &plan);
    arena_free(&scratch);
    return (struct sizes){split.hot.size, split.cold.size};
}

/* The warmest cold fields stay, as far as the hot part's holes hold them. */
static void fill_holes(const struct subject *subject, const double *heat, bool *is_cold)
{
    struct arena scratch = {0};
    const struct record *record = subject->record;
    struct plan plan = {.is_cold = is_cold};
    uint64_t size = sizes_of(record, plan).hot;
    bool *is_tried = NEW(&scratch, bool, record->field_count);
    for (;;) {
        uint32_t best = NONE;
        for (uint32_t i = 0; i < record->field_count; i++)
            if (is_cold[i] && !is_tried[i] && record->fields[i].size < POINTER_SIZE &&
                heat[i] > (best == NONE ? 0 : heat[best]))
                best = i;
        if (best == NONE)
            break;
        is_tried[best] = true;
        is_cold[best] = false;
        is_cold[best] =
            sizes_of(record, plan).hot > size || verdict_split_pin(subject->verdict, is_cold, true);
    }
    arena_free(&scratch);
}

static void offer(struct arena *arena, const struct subject *subject, const double *heat,
                  cold_sets *found, bool *is_cold)
{
    const struct record *record = subject->record;
    if (!keep_pins(subject->verdict, is_cold))
        return;
    fill_holes(subject, heat, is_cold);
    struct sizes sizes = sizes_of(record, (struct plan){.is_cold = is_cold});
    if (sizes.cold <= POINTER_SIZE || sizes.hot >= record->size ||
        !memchr(is_cold, false, record->field_count))
        return;
    EACH (bool *const, other, *found)
        if (memcmp(*other, is_cold, record->field_count) == 0)
            return;
    PUSH(arena, *found, is_cold);
}

cold_sets splits_find(struct arena *arena, const struct subject *subject)
{
    cold_sets found = {0};
    const double *heat = subject_heat(arena, subject);
    offer(arena, subject, heat, &found, by_temperature(arena, heat, subject->record->field_count));
    for (size_t i = 0; i < COUNT(coverages); i++)
        offer(arena, subject, heat, &found, by_clusters(arena, subject, coverages[i]));
    return found;
}

uint32_t *splits_tight_order(struct arena *arena, const struct subject *subject,
                             const bool *is_cold)
{
    const struct record *record = subject->record;
    const double *heat = subject_heat(arena, subject);
    uint32_t *order = NEW(arena, uint32_t, record->field_count);
    for (uint32_t i = 0; i < record->field_count; i++) {
        uint32_t at = i;
        for (uint32_t before = i; !is_cold[i] && before-- > 0;) {
            if (is_cold[before])
                continue;
            uint32_t own = record->fields[i].align, other = record->fields[order[before]].align;
            if (other > own || (other == own && heat[order[before]] >= heat[i]))
                break;
            order[at] = order[before];
            at = before;
        }
        order[at] = i;
    }
    return verdict_broken_pin(subject->verdict, record, order, true) ? NULL : order;
}
