#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

const char *__asan_default_options(void)
{
    return "allocator_may_return_null=1";
}

int main(void)
{
    volatile size_t huge = (size_t)1 << 56;
    struct req *table = calloc(2, sizeof *table);
    struct req *more = calloc(huge, sizeof *more);

    printf("%d\n", more ? more[huge - 1].id : -1);
    free(more);
    table[1].bytes = 7;
    more = realloc(table, huge * sizeof *table);
    if (more)
        table = more;
    printf("%ld\n", table[1].bytes);
    free(table);
    return 0;
}
