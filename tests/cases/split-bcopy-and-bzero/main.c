#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

int main(void)
{
    struct req *a = malloc(sizeof *a), *b = malloc(sizeof *b);

    bzero((char *)a, sizeof *a);
    a->bytes = 3;
    bcopy((char *)a, (char *)b, sizeof *a);
    a->bytes = 4;
    printf("%ld %ld\n", a->bytes, b->bytes);
    free(a);
    free(b);
    return 0;
}
