/* Usage: trials FIELDS COUNT. Prints a line for each trial: its three figures, and seconds. */
#include "search_trial.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    for (int seed = 0; seed < atoi(argv[2]); seed++) {
        clock_t start = clock();
        struct trial trial = search_trial((uint64_t)seed, (uint32_t)atoi(argv[1]));
        printf("%.9f %.9f %.9f %f\n", trial.found, trial.optimum, trial.best_simple,
               (double)(clock() - start) / CLOCKS_PER_SEC);
    }
    return 0;
}
