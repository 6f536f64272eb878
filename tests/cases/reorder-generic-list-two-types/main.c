#include <stdio.h>
#include "list.h"

struct item {
    int id;
    int hits;
    int cost;
};

struct label {
    const char *text;
};

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    struct label label = { "hot" };
    struct list *items = NULL, *labels = NULL;

    list_push(&items, &it);
    list_push(&labels, &label);
    struct item *p = list_pop(&items);
    struct label *q = list_pop(&labels);
    printf("%d %d %d\n", p->id, p->hits, p->cost);
    puts(q->text);
    return 0;
}
