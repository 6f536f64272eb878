#include <stdio.h>
#include <stdlib.h>

struct entry {
    struct entry *chain;
    long key;
};

static struct entry *buckets[4];

static void set_up(struct entry *e, long key)
{
    e->key = key;
}

int main(void)
{
    for (long key = 0; key < 9; key++) {
        struct entry **b = &buckets[key % 4];
        struct entry *e = malloc(sizeof *e);
        set_up(e, key);
        e->chain = *b;
        *b = e;
    }
    printf("%ld\n", buckets[0]->chain->key);
    return 0;
}
