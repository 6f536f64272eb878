#include <stdio.h>
#include <stdlib.h>

struct node {
    int key;
    struct node *next, *side[2];
    double weight; /* in grams */
    char name[8];
};

struct owner {
    struct node *head;
    struct node *(*pick)(struct node *);
};

#define WEIGHT(n) ((n)->weight)
#define SECOND(n) ((n)->next)
#define UNUSED_NAME(n) ((n)->name)

static struct node *same(struct node *node)
{
    return (node)->next ? node : NULL;
}

int main(void)
{
    struct node *first = calloc(4, sizeof *first), *at = first, **handle = &first;
    struct owner owner = {first, same};
    void *opaque = first;
    for (int i = 0; i < 4; i++) {
        first[i].weight = i + 0.5;
        (first + i)->next = &first[(i + 1) % 4];
        i[first].side[1] = first;
    }
    if (at) (*at).name[0] = 'a';
    double sum = first->next->next->weight + at++->weight;
    sum += (++at)->weight + (*handle)->weight + handle[0]->side[1]->weight;
    sum += ((struct node *)opaque)->weight + (int)(at)->weight + -at->weight;
    sum += same(at)->weight + owner.head->weight + owner.pick(at)->weight;
    sum += (*owner.pick)(at)->weight + WEIGHT(SECOND(at)) + SECOND(at)->weight;
    sum += sizeof at->name + sizeof (at)->weight + (sum > 0 ? at : first)->weight;
    sum += at /* here */
               ->weight;
    printf("%g %s\n", sum, first->name);
    free(first);
    return 0;
}
