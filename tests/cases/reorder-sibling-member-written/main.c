#include <stddef.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct wire {
    char tag[4];
};

struct connection {
    struct item stats;
    struct wire header;
};

static void send_bytes(const void *data, size_t size)
{
    fwrite(data, size, 1, stdout);
}

int main(void)
{
    struct connection c = { { 1, 2, 3 }, { "abc" } };

    send_bytes(&c.header, sizeof c.header);
    printf("%d %d %d\n", c.stats.id, c.stats.hits, c.stats.cost);
    return 0;
}
