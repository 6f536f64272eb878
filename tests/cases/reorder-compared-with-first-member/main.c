#include <stdio.h>
#include <stdlib.h>

struct shape {
    int sides;
};
struct square {
    struct shape shape;
    long width;
};

static int is_shape(void *key, struct square *s) { return key == &s->shape; }

int main(void)
{
    struct square s = {{4}, 2};
    printf("%d\n", is_shape(&s, &s));
    return 0;
}
