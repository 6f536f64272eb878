#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

struct item {
    int id;
    int hits;
    int cost;
};

static char *heap;

static void dump(uint32_t reference, size_t size)
{
    fwrite(heap + reference, size, 1, stdout);
}

int main(void)
{
    heap = calloc(1, 64);
    struct item *p = (struct item *)(heap + 16);

    *p = (struct item){ 1, 2, 3 };
    dump((uint32_t)((char *)p - heap), sizeof *p);
    free(heap);
    return 0;
}
