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
    struct req *a = calloc(4, sizeof *a);

    for (int i = 0; i < 4; i++)
        a[i].bytes = i;
    memmove(a + 1, a + 2, 2 * sizeof *a);
    a[3].bytes = 99;
    for (int i = 0; i < 4; i++)
        printf("%ld\n", a[i].bytes);
    free(a);
    return 0;
}
