#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct value {
    unsigned type : 4, traced : 1, marked : 1;

    union {
        long i;
        double d;
    };

    long refs, line;
    char source[32];
};

int main(void)
{
    struct value *v = calloc(1, sizeof *v);

    v->type = 3;
    v->traced = 1;
    v[0].i = 8;
    v->line++;
    strcpy(v->source, "init.lua");
    printf("%d %d %d %ld %ld %s\n", v->type, v->traced, v->marked, v->i, v->line, v->source);
    free(v);
    return 0;
}
