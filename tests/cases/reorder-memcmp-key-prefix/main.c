#include <stddef.h>
#include <stdio.h>
#include <string.h>

struct item {
    int id;
    int hits;
    int cost;
};

#define KEY_SIZE offsetof(struct item, cost)

static int same(const void *a, const void *b, size_t size)
{
    return memcmp(a, b, size) == 0;
}

int main(void)
{
    struct item a = { 1, 2, 3 }, b = { 1, 9, 3 };

    printf("%d\n", same(&a, &b, KEY_SIZE));
    return 0;
}
