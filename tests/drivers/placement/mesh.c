/* Breadth-first search on a mesh of 2000 by 2000 nodes, placed at random and then blocked. */
#include "common.h"

enum { SIDE = 2000, NODES = SIDE * SIDE, ROUNDS = 5 };

struct node {
    int round, distance;
    struct node *around[4];
};

static struct node *build(void)
{
    struct node *all = pages(NODES * sizeof *all);
    uint32_t *places = shuffled(NODES);
    for (int i = 0; i < NODES; i++)
        all[places[i]] = (struct node){0, 0, {i % SIDE ? &all[places[i - 1]] : NULL,
                                              (i + 1) % SIDE ? &all[places[i + 1]] : NULL,
                                              i >= SIDE ? &all[places[i - SIDE]] : NULL,
                                              i + SIDE < NODES ? &all[places[i + SIDE]] : NULL}};
    return &all[places[0]];
}

/* Each round starts somewhere else than the layout did. */
static long search(struct node *start, int round, struct node **queue)
{
    long sum = 0;
    for (int i = 0; i < round * 300; i++)
        start = i % 3 ? start->around[1] : start->around[3];
    start->round = round;
    start->distance = 0;
    *queue = start;
    for (struct node **end = queue + 1; queue < end; queue++)
        for (int k = 0; k < 4; k++) {
            struct node *next = (*queue)->around[k];
            if (next && next->round != round) {
                next->round = round;
                sum += next->distance = (*queue)->distance + 1;
                *end++ = next;
            }
        }
    return sum;
}

int main(int argc, char **argv)
{
    static const size_t links[] = {offsetof(struct node, around[0]), offsetof(struct node, around[1]),
                                   offsetof(struct node, around[2]), offsetof(struct node, around[3])};
    choose_pages(argc, argv);
    struct node *random = build(), *blocked = random, **queue = pages(NODES * sizeof *queue);
    struct cf_heap *heap = cf_heap_create(&(struct cf_node){CF_NODE(struct node, links)}, NULL);
    memset(queue, 0, NODES * sizeof *queue);
    double start = seconds();
    require(heap && !cf_heap_roots(heap, &blocked, 1) && !cf_heap_adopt(heap, NULL));
    printf("cost %f\n", seconds() - start);
    for (int round = 1; round <= ROUNDS; round++) {
        start = seconds();
        long sum = search(random, round, queue);
        double middle = seconds();
        require(search(blocked, round, queue) == sum);
        printf("random %f\nblocked %f\n", middle - start, seconds() - middle);
    }
    return 0;
}
