#include "req.h"
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    struct req *r = malloc(sizeof *r);

    r->id = *strchrnul("a", 'b');
    printf("%d\n", r->id);
    free(r);
    return 0;
}
