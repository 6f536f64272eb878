/* Random searches in a complete binary tree of 4M nodes, in each layout in turn. */
#include "common.h"

#include "advise/analytic.h"

enum { HEIGHT = 22, NODES = (1 << HEIGHT) - 1, SEARCHES = 200000, ROUNDS = 11 };

struct node {
    long key;
    struct node *left, *right;
};

static const size_t links[] = {offsetof(struct node, left), offsetof(struct node, right)};
static const struct cf_node described = {CF_NODE(struct node, links)};

/* `places` is by a node's number in breadth-first order, from 1. */
static struct node *build(struct node *all, const uint32_t *places, uint32_t number, long *key)
{
    if (number > NODES)
        return NULL;
    struct node *node = &all[places[number - 1]];
    node->left = build(all, places, 2 * number, key);
    node->key = (*key)++;
    node->right = build(all, places, 2 * number + 1, key);
    return node;
}

static struct node *tree_at(const uint32_t *places)
{
    return build(pages(NODES * sizeof(struct node)), places, 1, &(long){0});
}

static void van_emde_boas(uint32_t *places, uint32_t number, int height, uint32_t *next)
{
    int top = height / 2;
    if (height == 1)
        places[number - 1] = (*next)++;
    else
        van_emde_boas(places, number, top, next);
    for (uint32_t i = 0; top && i < 1U << top; i++)
        van_emde_boas(places, (number << top) + i, height - top, next);
}

__attribute__((noinline)) static long search(const struct node *root, uint64_t state)
{
    long steps = 0;
    for (int i = 0; i < SEARCHES; i++) {
        long key = below(&state, NODES);
        for (const struct node *at = root; at->key != key; steps++)
            at = key < at->key ? at->left : at->right;
    }
    return steps;
}

static struct node *adopted(struct node *root, const char *name, struct cf_layout layout)
{
    struct cf_heap *heap = cf_heap_create(&described, &layout);
    double start = seconds();
    require(heap && !cf_heap_roots(heap, &root, 1) && !cf_heap_adopt(heap, NULL));
    printf("cost_%s %f\n", name, (seconds() - start) * SEARCHES);
    return root;
}

int main(int argc, char **argv)
{
    static const char *const names[] = {"random", "veb", "blocked", "clustered", "breadth", "depth",
                                        "in_place"};
    struct arena arena = {0};
    struct machine machine;
    choose_pages(argc, argv);
    require(machine_load(&arena, NULL, &machine));
    struct cache_level cache = machine.levels[machine.level_count > 1];
    uint32_t *places = shuffled(NODES);
    struct node *roots[7] = {tree_at(places), [6] = tree_at(places)};
    van_emde_boas(places, 1, HEIGHT, &(uint32_t){0});
    roots[1] = tree_at(places);
    size_t period = cache.size / cache.ways;
    roots[2] = adopted(roots[0], names[2], (struct cf_layout){CF_ORDER(CF_BLOCKED)});
    roots[3] = adopted(roots[0], names[3],
                       (struct cf_layout){CF_ORDER(CF_CLUSTERED), .cache_ways = cache.ways,
                                          .cache_size = period & (period - 1) ? 0 : cache.size});
    roots[4] = adopted(roots[0], names[4], (struct cf_layout){CF_ORDER(CF_BREADTH_FIRST)});
    roots[5] = adopted(roots[0], names[5], (struct cf_layout){CF_ORDER(CF_DEPTH_FIRST)});
    double start = seconds();
    require(!cf_rearrange(&described, NULL, &roots[6], 1));
    printf("cost_in_place %f\n", (seconds() - start) * SEARCHES);

    for (int round = 0; round < ROUNDS; round++) {
        long steps = 0;
        for (int i = 0; i < 7; i++) {
            search(roots[i], ROUNDS + round); /* brings the top into the caches */
            start = seconds();
            long own = search(roots[i], round);
            printf("%s %f\n", names[i], seconds() - start);
            require(!i || own == steps);
            steps = own;
        }
    }
    if (argc > 1 && !strcmp(argv[1], "huge"))
        machine.tlb_entries = 0; /* it then covers the tree */
    printf("predicted %f\n",
           analytic_speedup(&machine, (struct linked){NODES, sizeof(struct node), 2}, USUALLY_KEPT));
    return 0;
}
