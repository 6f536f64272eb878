#include <stdio.h>
#include <stdlib.h>

typedef struct tree {
    int val;
    double x, y;
    struct tree *left, *right;
} *Tree;

Tree root;
char *title;

char *mymalloc(size)
int size;
{
    char *p = (char *) malloc((unsigned) size);

    if (!p) {
        printf("out of memory\n");
        exit(1);
    }
    return p;
}

Tree build(depth)
int depth;
{
    Tree t;

    if (depth == 0)
        return NULL;
    t = (Tree) mymalloc(sizeof(*t));
    t->val = depth;
    t->x = t->y = depth / 2.0;
    t->left = build(depth - 1);
    t->right = build(depth - 1);
    return t;
}

int main()
{
    title = mymalloc(16);
    root = build(4);
    sprintf(title, "tour");
    printf("%s %d %g\n", title, root->left->right->val, root->right->y);
    return 0;
}
