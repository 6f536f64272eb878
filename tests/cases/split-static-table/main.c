#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};
static struct req table[4];

static void account(struct req *r)
{
    r->bytes += 10;
    printf("%ld\n", r->bytes);
}

int main(void)
{
    struct req *extra = calloc(1, sizeof *extra);

    account(&table[1]);
    account(table + 2);
    memset(table, 0, sizeof table);
    account(&table[1]);
    account(extra);
    free(extra);
    return 0;
}
