#include "model/verdict.h"

#include "model/layout.h"

bool verdict_allows(const struct verdict *verdict, enum change change)
{
    EACH (const struct blocker, blocker, verdict->blockers)
        if (blocker->changes & CHANGE_BIT(change))
            return false;
    return true;
}

static bool crosses(const uint32_t *order, uint32_t boundary)
{
    for (uint32_t i = 0; i < boundary; i++)
        if (order[i] >= boundary)
            return true;
    return false;
}

static bool is_parted(const struct record *record, const uint32_t *order, uint32_t field)
{
    for (uint32_t i = 1; i < record->field_count; i++)
        if (order[i] == field)
            return order[i - 1] != field - 1;
    return true;
}

static uint32_t position_of(const uint32_t *order, uint32_t field)
{
    uint32_t position = 0;
    while (order[position] != field)
        position++;
    return position;
}

static bool breaks(const struct pin *pin, const struct record *record, const uint32_t *order)
{
    switch (pin->kind) {
    case PIN_FENCE:
        return crosses(order, pin->field);
    case PIN_GLUE:
    case PIN_HABIT:
        return is_parted(record, order, pin->field);
    case PIN_AFTER:
        return position_of(order, pin->field) < position_of(order, pin->earlier);
    case PIN_HOT:
        return false;
    case PIN_SAME_SIZE:
        return layout_compute(record, order, NULL) != record->size;
    case PIN_MAX_SIZE:
        return layout_compute(record, order, NULL) > record->size;
    }
    return true;
}

const struct pin *verdict_broken_pin(const struct verdict *verdict, const struct record *record,
                                     const uint32_t *order, bool tidy)
{
    EACH (const struct pin, pin, verdict->pins)
        if ((tidy || pin->kind != PIN_HABIT) && breaks(pin, record, order))
            return pin;
    return NULL;
}

bundles verdict_bundles(struct arena *arena, const struct verdict *verdict,
                        const struct record *record)
{
    bool *fenced = NEW(arena, bool, record->field_count + 1);
    bool *glued = NEW(arena, bool, record->field_count + 1);
    EACH (const struct pin, pin, verdict->pins) {
        fenced[pin->field] |= pin->kind == PIN_FENCE || pin->kind == PIN_AFTER;
        glued[pin->field] |= pin->kind == PIN_GLUE || pin->kind == PIN_HABIT;
    }

    bundles all = {0};
    uint32_t segment = 0;
    bool held = false; /* a fence runs through the last bundle, so that it cannot move at all */
    for (uint32_t first = 0, end; first < record->field_count; first = end) {
        bool after_held = held;
        held = false;
        for (end = first + 1; end < record->field_count && glued[end]; end++)
            held |= fenced[end];
        segment += first && (fenced[first] || held || after_held);
        PUSH(arena, all, (struct bundle){first, end - first, segment});
    }
    return all;
}

static bool has_cold_before(const bool *is_cold, uint32_t end)
{
    for (uint32_t i = 0; i < end; i++)
        if (is_cold[i])
            return true;
    return false;
}

const struct pin *verdict_split_pin(const struct verdict *verdict, const bool *is_cold, bool tidy)
{
    EACH (const struct pin, pin, verdict->pins) {
        bool joins = pin->kind == PIN_GLUE || (pin->kind == PIN_HABIT && tidy);
        if (pin->kind == PIN_SAME_SIZE || (pin->kind == PIN_HOT && is_cold[pin->field]) ||
            (pin->kind == PIN_FENCE && has_cold_before(is_cold, pin->field)) ||
            (pin->kind == PIN_AFTER && is_cold[pin->earlier] && !is_cold[pin->field]) ||
            (joins && is_cold[pin->field] != is_cold[pin->field - 1]))
            return pin;
    }
    return NULL;
}

const struct pin *verdict_groups_pin(const struct verdict *verdict, const struct record *record,
                                     const struct plan *plan, bool tidy)
{
    const struct pin *pin = NULL;
    bool is_apart[MAX_FIELDS + 1] = {0};
    for (uint32_t number = 1; !pin && number < plan->group_count; number++) {
        for (uint32_t i = 0; i < record->field_count; i++)
            is_apart[i] = plan->group[i] == number;
        pin = verdict_split_pin(verdict, is_apart, tidy);
    }
    return pin;
}
