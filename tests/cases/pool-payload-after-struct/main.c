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
    struct req *r = malloc(sizeof *r + 100);
    char *body = (char *)(r + 1);

    r->bytes = 99;
    memset(body, 'x', 99);
    body[99] = 0;
    printf("%ld %s\n", r->bytes, body);
    free(r);
    return 0;
}
