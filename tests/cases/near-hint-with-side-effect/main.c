#include <stdio.h>
#include <stdlib.h>

struct node {
    struct node *next;
    int key;
};
static struct node *head;

static struct node *last(void)
{
    struct node *n = head;

    puts("walk");
    while (n->next)
        n = n->next;
    return n;
}

int main(void)
{
    head = calloc(1, sizeof *head);
    for (int i = 1; i < 3; i++) {
        struct node *n = calloc(1, sizeof *n);
        n->key = i;
        last()->next = n;
    }
    while (head) {
        struct node *n = head;
        head = n->next;
        printf("%d\n", n->key);
        free(n);
    }
    return 0;
}
