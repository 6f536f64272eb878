/* Counts random keys in a uthash table. The argument is the number of distinct keys. */
#include <stdio.h>
#include <stdlib.h>

#include "uthash.h"

struct rec {
    int id;
    char name[64];
    long hits;
    UT_hash_handle hh;
};

int main(int argc, char **argv)
{
    int keys = argc > 1 ? atoi(argv[1]) : 500000;
    struct rec *table = NULL;
    unsigned state = 1;
    long total = 0;
    for (long i = 0; i < 8L * keys; i++) {
        state = state * 1664525 + 1013904223;
        int key = (int)((state >> 4) % (unsigned)keys);
        struct rec *found;
        HASH_FIND_INT(table, &key, found);
        if (!found) {
            found = calloc(1, sizeof *found);
            if (!found)
                return 1;
            found->id = key;
            HASH_ADD_INT(table, id, found);
        }
        total += ++found->hits;
    }
    printf("%ld\n", total);
    return 0;
}
