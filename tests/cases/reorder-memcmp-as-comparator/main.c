#include <stddef.h>
#include <stdio.h>
#include <string.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct tree {
    int (*compare)(const void *, const void *, size_t);
    size_t key_size;
};

static int goes_left(const struct tree *t, const void *a, const void *b)
{
    return t->compare(a, b, t->key_size) < 0;
}

int main(void)
{
    struct tree t = { memcmp, sizeof(struct item) };
    struct item a = { 1, 0, 2 }, b = { 2, 0, 1 };

    printf("%d\n", goes_left(&t, &a, &b));
    return 0;
}
