#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

#define OFFSET(object, field) ((char *)&(object).field - (char *)&(object))

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    printf("mov eax, [rdi + %d]\n", (int)OFFSET(it, cost));
    return 0;
}
