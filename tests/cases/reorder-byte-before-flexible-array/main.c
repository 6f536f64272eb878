#include <stdio.h>
#include <stdlib.h>

struct text {
    unsigned char length, kind;
    char bytes[];
};

static int kind_of(const char *bytes) { return bytes[-1]; }

int main(void)
{
    struct text *t = calloc(1, sizeof *t + 8);
    t->kind = 3;
    printf("%d\n", kind_of(t->bytes));
    free(t);
    return 0;
}
