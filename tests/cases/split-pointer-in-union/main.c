#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

struct value {
    int tag;

    union {
        struct req *req;
        char *text;
        void *any;
    } as;
};

int main(void)
{
    struct value v = {1, {calloc(1, sizeof(struct req))}};

    printf("%ld\n", v.as.req->bytes);
    free(v.as.any);
    return 0;
}
