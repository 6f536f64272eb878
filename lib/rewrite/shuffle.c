#include "rewrite/shuffle.h"

/* Most random orders break a pin on the size, so the later attempts swap fewer bundles. */
enum { FULL_ATTEMPTS = 64, ATTEMPTS = 512 };

static void shuffle_bundles(bundles *all, uint64_t *state, bool is_full)
{
    for (size_t i = 1, first = 0; i < all->len; i++) {
        if (all->at[i].segment != all->at[first].segment)
            first = i;
        if (!is_full && random_below(state, all->len) > 1)
            continue;
        size_t other = first + random_below(state, i - first + 1);
        struct bundle moved = all->at[i];
        all->at[i] = all->at[other];
        all->at[other] = moved;
    }
}

uint32_t *shuffle_order(struct arena *arena, const struct record *record,
                        const struct verdict *verdict, uint64_t seed)
{
    uint64_t state = hash_mix(hash_string(seed, record->name), record->field_count);
    uint32_t *order = NEW(arena, uint32_t, record->field_count);
    const bundles present = verdict_bundles(arena, verdict, record);
    bundles all = verdict_bundles(arena, verdict, record);
    for (int attempt = 0; all.len > 1 && attempt < ATTEMPTS; attempt++) {
        memcpy(all.at, present.at, all.len * sizeof *all.at);
        shuffle_bundles(&all, &state, attempt < FULL_ATTEMPTS);
        bool differs = false;
        uint32_t count = 0;
        EACH (const struct bundle, bundle, all)
            for (uint32_t field = bundle->first; field < bundle->first + bundle->count; field++) {
                differs |= field != count;
                order[count++] = field;
            }
        if (differs && !verdict_broken_pin(verdict, record, order, true))
            return order;
    }
    return NULL;
}
