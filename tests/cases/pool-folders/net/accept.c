#include <stdlib.h>
#include "req.h"

struct req *req_push(struct req *list, int i)
{
    struct req *r = malloc(sizeof *r);

    r->id = i;
    r->start = i * 10;
    r->bytes = 512;
    r->next = list;
    list = r;
    return list;
}
