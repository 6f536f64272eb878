#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

void dispose(void *p);

int main(void)
{
    struct req *r = calloc(1, sizeof *r);

    printf("%ld\n", r->bytes);
    dispose(r);
    return 0;
}
