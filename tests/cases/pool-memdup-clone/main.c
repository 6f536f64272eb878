#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static void *memdup(const void *from, size_t size)
{
    return memcpy(malloc(size), from, size);
}

int main(void)
{
    struct req *r[2];

    r[0] = calloc(1, sizeof *r[0]);
    r[1] = memdup(r[0], sizeof *r[0]);
    for (int i = 0; i < 2; i++) {
        printf("%ld\n", r[i]->bytes);
        free(r[i]);
    }
    return 0;
}
