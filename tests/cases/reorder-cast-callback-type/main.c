#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct header {
    int kind;
};

typedef void (*handler)(void *);

static void show_kind(struct header *h)
{
    printf("%d\n", h->kind);
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    handler volatile on_event = (handler)show_kind;

    on_event(&it);
    return 0;
}
