/* Searches in a balanced tree of 1M nodes, nine in ten of them for 4,096 of the keys, with a
 * collection after every 4M. All is timed: the searches, the touches and the collections. With a
 * second argument the searches do not depend on each other, so the processor overlaps them. */
#include "common.h"

enum { NODES = 1 << 20, HOT = 4096, RARE = 10, SEARCHES = 4 << 20, ROUNDS = 8 };

struct node {
    int key, count;
    struct node *sides[2];
};

struct tree {
    struct cf_heap *heap;
    struct node *root;
};

static struct node *subtree(struct cf_heap *heap, int first, int end)
{
    if (first == end)
        return NULL;
    struct node *node = cf_heap_alloc(heap, sizeof *node);
    int key = (first + end) / 2;
    *node = (struct node){key, 0, {subtree(heap, first, key), subtree(heap, key + 1, end)}};
    return node;
}

static void build(struct tree *tree, enum cf_order order)
{
    static const size_t links[] = {offsetof(struct node, sides[0]), offsetof(struct node, sides[1])};
    tree->heap = cf_heap_create(&(struct cf_node){CF_NODE(struct node, links)},
                                &(struct cf_layout){CF_ORDER(order)});
    require(tree->heap && !cf_heap_roots(tree->heap, &tree->root, 1));
    tree->root = subtree(tree->heap, 0, NODES);
    require(!cf_heap_collect(tree->heap));
}

static inline __attribute__((always_inline)) long run(struct tree *tree, const uint32_t *keys,
                                                      uint64_t state, int touches, int is_chained)
{
    long sum = 0;
    for (int i = 0; i < SEARCHES; i++) {
        int key = keys[below(&state, below(&state, RARE) ? HOT : NODES)];
        for (struct node *at = tree->root;; at = at->sides[key > at->key]) {
            if (touches)
                cf_touch(tree->heap, at);
            if (at->key == key) {
                sum += ++at->count;
                state += is_chained ? at->count : 0;
                break;
            }
        }
    }
    require(!cf_heap_collect(tree->heap));
    return sum;
}

int main(int argc, char **argv)
{
    choose_pages(argc, argv);
    const uint32_t *keys = shuffled(NODES);
    struct tree cheney, affinity;
    build(&cheney, CF_BREADTH_FIRST);
    build(&affinity, CF_AFFINITY);
    for (int round = 0; round < ROUNDS; round++) {
        double start = seconds();
        long sum = argc > 2 ? run(&cheney, keys, round, 0, 0) : run(&cheney, keys, round, 0, 1);
        double middle = seconds();
        require(sum == (argc > 2 ? run(&affinity, keys, round, 1, 0)
                                 : run(&affinity, keys, round, 1, 1)));
        printf("cheney %f\naffinity %f\n", middle - start, seconds() - middle);
    }
    return 0;
}
