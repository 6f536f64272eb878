#include <stdio.h>
#include <stdlib.h>

struct node {
    struct node *next;
    int key;
};

int main(void)
{
    struct node *head = calloc(1, sizeof *head);

    for (int i = 1; i < 4; i++) {
        struct node *prev;
        struct node *n = malloc(sizeof *n);
        n->key = i;
        for (prev = head; prev->next; prev = prev->next)
            ;
        n->next = NULL;
        prev->next = n;
    }
    while (head) {
        struct node *n = head;
        head = n->next;
        printf("%d\n", n->key);
        free(n);
    }
    return 0;
}
