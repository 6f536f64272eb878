#include "advise/directory.h"

struct holding {
    uint32_t holders, losers; /* sets of cores */
    double write_weight;
};

double directory_access(struct directory *directory, uint64_t line, uint32_t core, bool is_write,
                        double weight)
{
    uint32_t *id = map_slot(&directory->arena, &directory->ids, line), self = 1U << core;
    if (*id == NONE) {
        *id = (uint32_t)directory->holdings.len;
        PUSH(&directory->arena, directory->holdings, (struct holding){0});
    }
    struct holding *holding = &directory->holdings.at[*id];
    /* A line changes hands no more often than the rarer of the two accesses happens. */
    bool is_upgrade = is_write && holding->holders & self && holding->holders != self;
    double lost = holding->losers & self || is_upgrade ? MIN(weight, holding->write_weight) : 0;
    if (is_write)
        *holding = (struct holding){0, holding->losers | holding->holders, weight};
    holding->holders |= self;
    holding->losers &= ~self;
    return lost;
}
