#include <stdio.h>
#include <stdlib.h>
#include "req.h"

void req_drain(struct req *list)
{
    while (list) {
        struct req *r = list;
        list = r->next;
        printf("%d %ld %ld\n", r->id, r->start, r->bytes);
        free(r);
    }
}
