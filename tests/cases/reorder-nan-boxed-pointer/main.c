#include <stdint.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

union box {
    double number;
    uint64_t bits;
};

static double box(void *p)
{
    return (union box){ .bits = (uintptr_t)p | 0x7ffc000000000000 }.number;
}

static void *unbox(double value)
{
    return (void *)(uintptr_t)((union box){ .number = value }.bits & 0xffffffffffff);
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    fwrite(unbox(box(&it)), sizeof it, 1, stdout);
    return 0;
}
