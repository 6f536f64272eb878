#include <stdlib.h>
#include "list.h"

struct list {
    struct list *next;
    void *data;
};

void list_push(struct list **head, void *data)
{
    struct list *cell = malloc(sizeof *cell);

    *cell = (struct list){ *head, data };
    *head = cell;
}

void *list_pop(struct list **head)
{
    struct list *cell = *head;
    void *data = cell->data;

    *head = cell->next;
    free(cell);
    return data;
}
