#include <stddef.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static void copy_bytes(void *to, const void *from, size_t size)
{
    char *d = to;
    const char *s = from;

    while (size--)
        *d++ = *s++;
}

int main(void)
{
    static const char image[12] = { 1, 0, 0, 0, 2, 0, 0, 0, 3 };
    struct item it;

    copy_bytes(&it, image, sizeof it);
    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
