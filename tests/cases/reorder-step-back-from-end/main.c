#include <stdio.h>
#include <stdlib.h>

struct object {
    int refs;
};
struct shape {
    struct object object;
    int sides;
};
struct square {
    struct shape shape;
    long width, height;
};

static long last(void *data) { return ((long *)data)[-1]; }

int main(void)
{
    struct square *s = calloc(2, sizeof *s + 8);
    s->shape.object.refs = 1;
    s->width = 2;
    s->height = 3;
    printf("%ld\n", last(s + 1));
    free(s);
    return 0;
}
