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

static void attach(struct node *parent, struct node *child)
{
    if (child->key < parent->key)
        parent->left = child;
    else
        parent->right = child;
}

int main(void)
{
    struct node *root = node_new(5);
    struct node *low = node_new(2);

    attach(root, low);
    attach(root, node_new(8));
    drop(root);
    return 0;
}
