#include <stdio.h>

struct bitmap {
    long count;
};

static long *words_of(struct bitmap *map)
{
    return (long *)(map + 1);
}

struct small_bitmap {
    struct bitmap map;
    long storage[2];
    long owner;
};

int main(void)
{
    struct small_bitmap small = {.map = {2}, .storage = {7, 8}, .owner = 1};
    printf("%ld %ld\n", words_of(&small.map)[1], small.owner);
    return 0;
}
