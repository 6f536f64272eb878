#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

int main(void)
{
    size_t size = sizeof(struct req);
    struct req *r = malloc(size);

    memset(r, 0, size);
    r->id = 1;
    printf("%d %ld\n", r->id, r->bytes);
    free(r);
    return 0;
}
