#include <stddef.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

#define OFFSET(type, field) ((size_t)&((type *)0)->field)

int main(void)
{
    printf("mov eax, [rdi + %zu]\n", OFFSET(struct item, cost));
    return 0;
}
