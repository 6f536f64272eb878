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
    struct req *r;

#ifdef ZEROED
    r = calloc(1, sizeof *r);
#else
    r = malloc(sizeof *r);
#endif
    r->bytes = 1;
    printf("%ld\n", r->bytes);
    free(r);
    return 0;
}
