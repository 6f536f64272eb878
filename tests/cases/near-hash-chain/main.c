#include <stdio.h>
#include <stdlib.h>

struct node {
    struct node *next;
    int key;
};
static struct node *buckets[4];

static void put(int key)
{
    unsigned h = key % 4;
    struct node *n = malloc(sizeof *n);

    n->key = key;
    n->next = buckets[h];
    buckets[h] = n;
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
