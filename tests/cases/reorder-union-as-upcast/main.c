#include <stdio.h>
#include <stdlib.h>

struct shape {
    int sides;
};
struct square {
    struct shape shape;
    long width;
};

union ref { struct shape *shape; struct square *square; };

int main(void)
{
    struct square s = {{4}, 2};
    union ref r = {.square = &s};
    printf("%d\n", r.shape->sides);
    return 0;
}
