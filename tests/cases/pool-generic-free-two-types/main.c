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
    void *owned[2];
    struct req *r = calloc(1, sizeof *r);
    char *s = strdup("text");

    owned[0] = r;
    owned[1] = s;
    printf("%ld %s\n", r->bytes, s);
    for (int i = 0; i < 2; i++)
        free(owned[i]);
    return 0;
}
