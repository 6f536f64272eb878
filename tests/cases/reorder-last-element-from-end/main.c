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

static void save(char *end) { fwrite(end - sizeof(struct square), 24, 1, stdout); }

int main(void)
{
    struct square *s = calloc(2, sizeof *s + 8);
    s->shape.object.refs = 1;
    s->width = 2;
    s->height = 3;
    save((char *)(s + 2));
    free(s);
    return 0;
}
