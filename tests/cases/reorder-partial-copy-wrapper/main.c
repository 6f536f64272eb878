#include <stddef.h>
#include <stdio.h>
#include <string.h>

struct item {
    int id;
    int hits;
    int cost;
};

static void copy(void *to, const void *from, size_t size)
{
    memcpy(to, from, size);
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    struct item whole, head = { 0 };

    copy(&whole, &it, sizeof it);
    copy(&head, &whole, sizeof it - sizeof it.cost);
    printf("%d %d %d\n", head.id, head.hits, head.cost);
    return 0;
}
