#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

int main(void)
{
    struct req *r = malloc(sizeof *r);

    r->bytes = 1;
    r = realloc(r, 3 * sizeof *r);
    r[2].bytes = 3;
    printf("%ld %ld\n", r[0].bytes, r[2].bytes);
    free(r);
    return 0;
}
