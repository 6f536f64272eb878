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

static void unref(struct object *o)
{
    if (--o->refs == 0)
        free(o);
}

int main(void)
{
    struct square *s = calloc(2, sizeof *s + 8);
    s->shape.object.refs = 1;
    s->width = 2;
    s->height = 3;
    printf("%ld\n", s->height);
    unref(&s->shape.object);
    return 0;
}
