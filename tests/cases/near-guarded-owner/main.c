#include <stdio.h>
#include <stdlib.h>

struct node {
    struct node *next;
    int key;
};

struct scope {
    struct node *names;
};

static struct node *declare(struct scope *scope, int key)
{
    struct node *n = calloc(1, sizeof *n);

    n->key = key;
    if (!scope)
        return n;
    n->next = scope->names;
    scope->names = n;
    return n;
}

int main(void)
{
    struct scope scope = {NULL};

    free(declare(NULL, 0));
    declare(&scope, 1);
    struct node *head = declare(&scope, 2);
    while (head) {
        struct node *n = head;
        head = n->next;
        printf("%d\n", n->key);
        free(n);
    }
    return 0;
}
