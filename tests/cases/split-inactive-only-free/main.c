#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};
struct req *list;

int main(void)
{
    list = calloc(1, sizeof *list);
    printf("%ld\n", list->bytes);
#ifdef FREE_AT_EXIT
    free(list);
#endif
    return 0;
}
