#include <stdio.h>
#include <stdlib.h>

struct node {
    struct node *next;
    int key;
};

int main(void)
{
    struct node *head = NULL, *tail = NULL;

    for (int i = 0; i < 3; i++) {
        struct node *n = calloc(1, sizeof *n);
        n->key = i;
        if (tail)
            tail->next = n;
        else
            head = n;
        tail = n;
    }
    while (head) {
        struct node *n = head;
        head = n->next;
        printf("%d\n", n->key);
        free(n);
    }
    return 0;
}
