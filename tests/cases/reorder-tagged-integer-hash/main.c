#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

typedef uintptr_t word;
typedef word value;
#define BOX(p) ((value)(p) | 1)
#define UNBOX(v) ((void *)((v) & ~(value)3))

static unsigned hash_value(value v, size_t size)
{
    const unsigned char *p = UNBOX(v);
    unsigned hash = 0;

    while (size--)
        hash = hash * 31 + *p++;
    return hash;
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    value stack[] = { BOX(&it) };

    printf("%u\n", hash_value(stack[0], sizeof it));
    return 0;
}
