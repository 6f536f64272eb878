#include <stdio.h>
#include <stdlib.h>

struct point {
    int x, y;
    char name[12];
};

#define KIND(p) _Generic(p, int *: 0, const int *: 1, volatile int *: 2, const volatile int *: 3)

int main(void)
{
    struct point *plain = calloc(2, sizeof *plain);
    const struct point *fixed = plain;
    volatile struct point *shared = plain;
    const volatile struct point *both = plain;
    printf("%d %d %d %d\n", KIND(&plain->y), KIND(&fixed->y), KIND(&shared[1].y), KIND(&both->y));
    free(plain);
    return 0;
}
