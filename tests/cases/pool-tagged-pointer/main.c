#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

#define UNTAG(word) ((struct req *)((word) & ~(uintptr_t)1))

int main(void)
{
    uintptr_t slots[3];

    for (int i = 0; i < 3; i++) {
        struct req *r = calloc(1, sizeof *r);
        r->bytes = i;
        slots[i] = (uintptr_t)r | (i & 1);
    }
    for (int i = 0; i < 3; i++) {
        printf("%d %ld\n", (int)(slots[i] & 1), UNTAG(slots[i])->bytes);
        free(UNTAG(slots[i]));
    }
    return 0;
}
