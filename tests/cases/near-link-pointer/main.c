#include <stdio.h>
#include <stdlib.h>

struct node {
    struct node *left, *right;
    int key;
};

static void drop(struct node *n)
{
    if (!n)
        return;
    drop(n->left);
    printf("%d\n", n->key);
    drop(n->right);
    free(n);
}

int main(void)
{
    struct node *root = NULL;

    for (int i = 0; i < 7; i++) {
        struct node **link = &root;
        int key = i * 3 % 7;
        while (*link)
            link = key < (*link)->key ? &(*link)->left : &(*link)->right;
        *link = calloc(1, sizeof **link);
        (*link)->key = key;
    }
    drop(root);
    return 0;
}
