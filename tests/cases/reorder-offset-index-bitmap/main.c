#include <stddef.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

#define COLUMN(field) (offsetof(struct item, field) / sizeof(int))

static const char *const names[] = { "id", "hits", "cost" };

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    printf("%s = %d\n", names[COLUMN(cost)], it.cost);
    return 0;
}
