#include <stdio.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

int main(int argc, char **argv)
{
    (void)argv;
    if (argc == 1)
        goto fill;
    struct req r;
fill:
    r.bytes = 4;
    printf("%ld\n", r.bytes);
    return 0;
}
