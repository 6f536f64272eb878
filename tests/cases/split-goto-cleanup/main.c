#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

static int serve(int id)
{
    struct req *r = NULL, *reply = NULL;
    int status = -1;

    if (id == 0)
        goto out;
    if (!(r = calloc(1, sizeof *r)))
        goto out;
    if (id == 1)
        goto out_req;
    reply = calloc(sizeof *reply, 1);
    if (!reply)
        goto out_req;
    reply->bytes = r->start + id;
    status = (int)reply->bytes;
    free(reply);
out_req:
    free(r);
out:
    return status;
}

int main(void)
{
    for (int i = 0; i < 3; i++)
        printf("%d\n", serve(i));
    return 0;
}
