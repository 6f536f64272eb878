#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

struct ring {
    int used;
    struct req slots[2];
};

int main(void)
{
    struct ring *a = malloc(sizeof *a), *b = malloc(sizeof *b);

    memset(a, 0, sizeof *a);
    a->slots[1].bytes = 4;
    *b = *a;
    a->slots[1].bytes = 5;
    printf("%ld %ld\n", a->slots[1].bytes, b->slots[1].bytes);
    free(a);
    free(b);
    return 0;
}
