#include <stddef.h>
#include <stdio.h>

void touch(const void *object, size_t size);

struct item {
    int id;
    int hits;
    int cost;
};

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    touch(&it, sizeof it);
    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
