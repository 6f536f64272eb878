#include <stdio.h>
#include <stdlib.h>

struct node {
    struct node *left, *right;
    int key;
};

static struct node *node_new(int key)
{
    struct node *n = calloc(1, sizeof *n);

    n->key = key;
    return n;
}

static void drop(struct node *n)
{
    if (!n)
        return;
    drop(n->left);
    printf("%d\n", n->key);
    drop(n->right);
    free(n);
}

static struct node *insert(struct node *t, int key)
{
    if (!t)
        return node_new(key);
    if (key < t->key)
        t->left = insert(t->left, key);
    else
        t->right = insert(t->right, key);
    return t;
}

int main(void)
{
    struct node *root = NULL;

    for (int i = 0; i < 7; i++)
        root = insert(root, i * 3 % 7);
    drop(root);
    return 0;
}
