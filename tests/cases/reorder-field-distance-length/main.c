#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

struct item {
    int id;
    int hits;
    int cost;
};

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    struct item shape;
    size_t length = (uintptr_t)&shape.cost - (uintptr_t)&shape;

    memset(&it, 0, length);
    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
