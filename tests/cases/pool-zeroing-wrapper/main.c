#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static void *zalloc_at(size_t size, const char *file, int line)
{
    void *p = malloc(size);

    if (!p) {
        fprintf(stderr, "%s:%d: out of memory\n", file, line);
        abort();
    }
    return memset(p, 0, size);
}

#define zalloc(size) zalloc_at(size, __FILE__, __LINE__)

int main(void)
{
    for (int i = 0; i < 3; i++) {
        struct req *r = zalloc(sizeof *r);
        printf("%d %ld %ld\n", r->id, r->start, r->bytes);
        r->id = 5;
        r->start = r->bytes = 9;
        printf("%d %ld\n", r->id, r->bytes);
        free(r);
    }
    return 0;
}
