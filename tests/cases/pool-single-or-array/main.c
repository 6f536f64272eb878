#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static struct req *batch(int n)
{
    return n == 1 ? calloc(1, sizeof(struct req)) : calloc(n, sizeof(struct req));
}

int main(void)
{
    for (int n = 1; n < 4; n++) {
        struct req *r = batch(n);
        r[n - 1].bytes = n;
        printf("%ld %ld\n", r->bytes, r[n - 1].bytes);
        free(r);
    }
    return 0;
}
