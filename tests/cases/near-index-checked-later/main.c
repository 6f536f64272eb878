#include <stdio.h>
#include <stdlib.h>

struct node {
    struct node *next;
    int key;
};
static struct node *levels[4];

static void enqueue(int level)
{
    struct node *n = malloc(sizeof *n);

    if (level >= 4) {
        free(n);
        return;
    }
    n->key = level;
    n->next = levels[level];
    levels[level] = n;
}

int main(void)
{
    enqueue(1);
    enqueue(4);
    enqueue(1);
    struct node *head = levels[1];
    while (head) {
        struct node *n = head;
        head = n->next;
        printf("%d\n", n->key);
        free(n);
    }
    return 0;
}
