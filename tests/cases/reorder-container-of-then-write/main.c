#include <stddef.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
    int link;
};

static void spill(void *link, size_t offset, size_t size)
{
    fwrite((char *)link - offset, size, 1, stdout);
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    spill(&it.link, offsetof(struct item, link), sizeof it);
    return 0;
}
