#include <stdio.h>
#include <stdlib.h>

struct node {
    struct node *next;
    int key;
};
static struct node **buckets;

static void grow(void)
{
    if (!buckets)
        buckets = calloc(4, sizeof *buckets);
}

static void put(int key)
{
    struct node *n = malloc(sizeof *n);

    grow();
    n->key = key;
    n->next = buckets[key % 4];
    buckets[key % 4] = n;
}

int main(void)
{
    for (int i = 0; i < 3; i++)
        put(i * 4);
    struct node *head = buckets[0];
    while (head) {
        struct node *n = head;
        head = n->next;
        printf("%d\n", n->key);
        free(n);
    }
    return 0;
}
