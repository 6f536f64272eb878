#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static void repeat(int count, void (*visit)(void *), void *context)
{
    while (count--)
        visit(context);
}

static void hit(void *context)
{
    ((struct item *)context)->hits++;
}

static void say(void *context)
{
    puts(context);
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    repeat(3, hit, &it);
    repeat(1, say, "done");
    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
