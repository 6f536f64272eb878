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

    *r = (struct req){.id = 1, .start = 2, .bytes = 3};
    *r = (struct req){.start = r->bytes, .bytes = r->start};
    printf("%d %ld %ld\n", r->id, r->start, r->bytes);
    free(r);
    return 0;
}
