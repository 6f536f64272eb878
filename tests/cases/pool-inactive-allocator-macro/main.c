#include <stdio.h>
#include <stdlib.h>

#ifdef ZEROED
#define GET(size) calloc(1, size)
#define PUT(p) free(p)
#else
#define GET(size) malloc(size)
#define PUT(p) free(p)
#endif

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

int main(void)
{
    struct req *list = NULL;

    for (int i = 0; i < 4; i++) {
        struct req *r = GET(sizeof *r);
        r->id = i;
        r->start = i * 10;
        r->bytes = 512;
        r->next = list;
        list = r;
    }
    while (list) {
        struct req *r = list;
        list = r->next;
        printf("%d %ld %ld\n", r->id, r->start, r->bytes);
        PUT(r);
    }
    return 0;
}
