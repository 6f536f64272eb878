#include <stdint.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static uint64_t load64(const void *p)
{
    return *(const uint64_t *)p;
}

int main(void)
{
    _Alignas(8) struct item it = { .id = 1, .hits = 2, .cost = 3 };

    printf("%llx\n", (unsigned long long)load64(&it.id));
    return 0;
}
