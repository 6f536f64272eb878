/* Runs the search for an order on a random struct and profile. `scripts/bench search` uses it too.
 */
#ifndef TESTS_SEARCH_TRIAL_H
#define TESTS_SEARCH_TRIAL_H

#include <stdint.h>

/* Lines that the profile touches. */
struct trial {
    double found;       /* under the best order that the search offers, or the declared one */
    double optimum;     /* under the best of all orders; 0 for more than 8 fields */
    double best_simple; /* under the best of bbcache's order, a sort by heat and the declared one */
};

struct trial search_trial(uint64_t seed, uint32_t field_count);

#endif
