#include "graphs.h"
#include "suite.h"

#include "base/hash.h"

#include <errno.h>
#include <sys/mman.h>

enum { ORDERS = CF_AFFINITY + 1, SEEDS = 12 };

/* The allocation with this number fails. Each test has a process of its own. */
static long countdown = -1;

#define WRAP(type, name, failure, parameters, ...)                                                 \
    type real_##name parameters __asm__("__real_" #name);                                          \
    type wrapped_##name parameters __asm__("__wrap_" #name);                                       \
    type wrapped_##name parameters                                                                 \
    {                                                                                              \
        return countdown-- ? real_##name(__VA_ARGS__) : (failure);                                 \
    }
WRAP(void *, malloc, NULL, (size_t size), size)
WRAP(void *, calloc, NULL, (size_t count, size_t size), count, size)
WRAP(void *, realloc, NULL, (void *old, size_t size), old, size)
WRAP(void *, mmap, MAP_FAILED, (void *at, size_t size, int a, int b, int c, off_t d), at, size, a,
     b, c, d)

static struct cf_layout layout_for(int order, uint64_t seed)
{
    static const size_t blocks[] = {128, 200, 1000};
    return (struct cf_layout){
        CF_ORDER((enum cf_order)order), .blocks = blocks, .block_count = seed % 4,
        .cache_size = seed % 2 * 32768, .cache_ways = 2,  .touches = 1000};
}

/* Also garbage, and addresses that are no nodes. */
static void touch_some(struct cf_heap *heap, const struct graph *graph, uint64_t seed)
{
    for (uint32_t i = 0; i < graph->count; i++)
        cf_touch(heap, i % 9 ? (void *)graph->nodes[random_below(&seed, graph->count)] : &seed);
}

static struct cf_heap *heap_with(struct arena *arena, struct graph *graph, int variant,
                                 uint64_t seed, bool is_inside)
{
    struct cf_node node = graph_node(variant / ORDERS);
    struct cf_layout layout = layout_for(variant % ORDERS, seed);
    struct cf_heap *heap = cf_heap_create(&node, &layout);
    *graph = graph_make(arena, variant / ORDERS, seed, is_inside ? heap : NULL);
    ck_assert_int_eq(cf_heap_roots(heap, graph->roots, graph->root_count), 0);
    ck_assert_int_eq(cf_heap_roots(heap, graph->roots + graph->root_count / 2, 1), 0);
    touch_some(heap, graph, seed);
    return heap;
}

START_TEST(a_heap_keeps_the_graph_and_drops_the_rest)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct arena arena = {0};
        struct graph graph;
        bool is_inside = seed % 3;
        struct cf_heap *heap = heap_with(&arena, &graph, _i, seed, is_inside);
        struct graph original = graph;
        size_t bytes = graph_matches(&arena, &graph);
        ck_assert_uint_gt(bytes, 0);
        for (int round = 0; round < 3; round++) {
            ck_assert_int_eq(round || is_inside ? cf_heap_collect(heap) : cf_heap_adopt(heap, NULL),
                             0);
            ck_assert_uint_eq(graph_matches(&arena, &graph), bytes);
            ck_assert_uint_eq(cf_heap_used(heap), bytes);
            touch_some(heap, &graph, seed);
        }
        ck_assert(is_inside || graph_matches(&arena, &original) == bytes);
        cf_heap_destroy(heap);
        arena_free(&arena);
    }
}
END_TEST

static uint64_t places_of(const struct graph *graph)
{
    uint64_t sum = 0;
    for (uint32_t id = 0; id < graph->count; id++)
        sum += hash_mix(0, (uintptr_t)graph->nodes[id]);
    return sum;
}

START_TEST(rearranged_nodes_only_trade_places)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct arena arena = {0};
        struct cf_node node = graph_node(_i / ORDERS);
        struct cf_layout layout = layout_for(_i % ORDERS, seed);
        struct graph graph = graph_make(&arena, _i / ORDERS, seed, NULL);
        size_t bytes = graph_matches(&arena, &graph);
        uint64_t places = places_of(&graph);
        ck_assert_int_eq(cf_rearrange(&node, &layout, graph.roots, graph.root_count),
                         node.size_of || layout.order == CF_AFFINITY ? EINVAL : 0);
        ck_assert_uint_eq(graph_matches(&arena, &graph), bytes);
        ck_assert_uint_eq(places_of(&graph), places);
        arena_free(&arena);
    }
}
END_TEST

static int reorganise(int way, struct cf_heap *heap, struct graph *graph, int order)
{
    struct cf_node node = graph_node(graph->shape);
    struct cf_layout layout = layout_for(order, 0);
    return way == 0   ? cf_heap_collect(heap)
           : way == 1 ? cf_heap_adopt(heap, NULL)
                      : cf_rearrange(&node, &layout, graph->roots, graph->root_count);
}

START_TEST(without_memory_the_original_is_intact)
{
    for (int way = 0; way < 3; way++) {
        struct arena arena = {0};
        struct graph graph;
        struct cf_heap *heap = heap_with(&arena, &graph, _i, 4, way == 0);
        size_t bytes = graph_matches(&arena, &graph);
        uint64_t places = places_of(&graph);
        int status = ENOMEM, failures = -1;
        while (status == ENOMEM) {
            ck_assert_uint_eq(places_of(&graph), places);
            countdown = ++failures;
            status = reorganise(way, heap, &graph, _i % ORDERS);
            countdown = -1;
            ck_assert_uint_eq(graph_matches(&arena, &graph), bytes);
        }
        ck_assert(failures > 0 || status == EINVAL);
        cf_heap_destroy(heap);
        arena_free(&arena);
    }
}
END_TEST

struct cell {
    struct cell *next;
    size_t number;
};

static const size_t cell_links[] = {offsetof(struct cell, next)};
static const struct cf_node cell_node = {CF_NODE(struct cell, cell_links)};

static void push_cells(struct cf_heap *heap, struct cell **head, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct cell *cell = cf_heap_alloc(heap, sizeof *cell);
        *cell = (struct cell){*head, *head ? (*head)->number + 1 : 1};
        *head = cell;
    }
}

START_TEST(a_list_of_ten_million)
{
    struct cf_heap *heap = cf_heap_create(&cell_node, &(struct cf_layout){CF_ORDER(_i)});
    struct cell *head = NULL;
    size_t left = 10000000;
    push_cells(heap, &head, left);
    cf_heap_roots(heap, &head, 1);
    ck_assert_int_eq(cf_heap_collect(heap), 0);
    ck_assert_ptr_eq(head->next, head + 1);
    for (const struct cell *cell = head; cell && cell->number == left; cell = cell->next)
        left--;
    ck_assert_uint_eq(left, 0);
    cf_heap_destroy(heap);
}
END_TEST

/* The paper's definition, section 3, on the model. It returns the output list, and adds to `order`
 * what it copies. */
struct blocker {
    struct arena *arena;
    const struct graph *graph;
    const size_t *blocks;
    indexes order;
};

static indexes apply(struct blocker *b, size_t level, indexes input);

static indexes block(struct blocker *b, size_t level, uint32_t id)
{
    indexes list = {0};
    if (!level) {
        PUSH(b->arena, b->order, id);
        for (int k = 0; k < 2; k++)
            if (b->graph->targets[id][k] != NONE)
                PUSH(b->arena, list, b->graph->targets[id][k]);
        return list;
    }
    PUSH(b->arena, list, id);
    for (size_t start = b->order.len;
         list.len && (b->order.len - start) * sizeof(struct vertex) < b->blocks[level - 1];)
        list = apply(b, level - 1, list);
    return list;
}

static indexes apply(struct blocker *b, size_t level, indexes input)
{
    indexes output = {0};
    EACH (const uint32_t, id, input) {
        indexes part = block(b, level, *id);
        EACH (const uint32_t, leaf, part)
            PUSH(b->arena, output, *leaf);
    }
    return output;
}

START_TEST(blocking_follows_the_definition)
{
    struct arena arena = {0};
    uint64_t seed = (uint64_t)_i;
    size_t blocks[3], levels = 1 + seed % 3;
    for (size_t i = 0; i < levels; i++)
        blocks[i] = (i ? blocks[i - 1] : 0) + 16 * (1 + random_below(&seed, 10 * (i + 1)));
    struct cf_node node = graph_node(TREE_WITH_PARENTS);
    struct cf_layout layout = {CF_ORDER(CF_BLOCKED), .blocks = blocks, .block_count = levels};
    struct cf_heap *heap = cf_heap_create(&node, &layout);
    struct graph graph = graph_make(&arena, TREE_WITH_PARENTS, (uint64_t)_i, NULL);
    struct blocker b = {&arena, &graph, blocks, {0}};
    for (indexes list = block(&b, levels, 0); list.len;)
        list = apply(&b, levels, list);
    cf_heap_roots(heap, graph.roots, 1);
    /* With a log, and then without, when the nodes lie in one piece. */
    ck_assert_int_eq(cf_heap_adopt(heap, NULL), 0);
    graph_matches(&arena, &graph);
    for (size_t i = 1; i < MIN(b.order.len, 2000); i++)
        ck_assert_ptr_eq(graph.nodes[b.order.at[i]], graph.roots[0] + i);
    ck_assert_int_eq(cf_heap_collect(heap), 0);
    for (size_t i = 0; i < graph.count; i++)
        ck_assert_uint_eq(graph.roots[0][i].id, b.order.at[i]);
    cf_heap_destroy(heap);
    arena_free(&arena);
}
END_TEST

START_TEST(blocking_a_heap_takes_no_memory_but_the_copies)
{
    struct cf_heap *heap = cf_heap_create(&cell_node, NULL);
    struct cell *head = NULL;
    push_cells(heap, &head, 100000);
    cf_heap_roots(heap, &head, 1);
    countdown = 1;
    int status = cf_heap_collect(heap);
    long allocations = 1 - countdown;
    countdown = -1;
    ck_assert(status == 0 && allocations == 1);
    cf_heap_destroy(heap);
}
END_TEST

struct pair {
    struct pair *sides[2];
};

static struct pair *full_tree(struct cf_heap *heap, int depth)
{
    struct pair *node = cf_heap_alloc(heap, sizeof *node);
    for (int i = 0; depth > 1 && i < 2; i++)
        node->sides[i] = full_tree(heap, depth - 1);
    return node;
}

START_TEST(clusters_fill_lines_and_the_top_has_its_own_sets)
{
    enum { PERIOD = 16384, LINE = 64 };
    static const size_t links[] = {0, sizeof(void *)};
    struct cf_heap *heap = cf_heap_create(
        &(struct cf_node){CF_NODE(struct pair, links)},
        &(struct cf_layout){CF_ORDER(CF_CLUSTERED), .blocks = (size_t[]){LINE}, .block_count = 1,
                            .cache_size = (size_t)4 * PERIOD, .cache_ways = 4});
    struct pair *root = full_tree(heap, 16);
    cf_heap_roots(heap, &root, 1);
    ck_assert_int_eq(cf_heap_collect(heap), 0);
    for (uint64_t seed = 0; seed < 200;) {
        uint64_t path = hash_mix(0, seed++), lines = 0, last = 0, depth = 0;
        for (const struct pair *at = root; at; at = at->sides[path >> depth++ & 1]) {
            bool is_hot = (uintptr_t)at % PERIOD < PERIOD / 4;
            ck_assert(depth < 8 ? is_hot : depth < 13 || !is_hot);
            lines += (uintptr_t)at / LINE != last;
            last = (uintptr_t)at / LINE;
        }
        ck_assert_uint_le(lines, 8);
    }
    cf_heap_destroy(heap);
}
END_TEST

static struct cell *cell_numbered(struct cell *cell, size_t number)
{
    while (cell->number != number)
        cell = cell->next;
    return cell;
}

START_TEST(nodes_touched_together_lie_together_but_young_ones_apart)
{
    static const size_t used[] = {70, 3, 41, 150};
    struct cf_heap *heap = cf_heap_create(&cell_node, &(struct cf_layout){CF_ORDER(CF_AFFINITY)});
    struct cell *head = NULL;
    cf_heap_roots(heap, &head, 1);
    push_cells(heap, &head, 100);
    ck_assert_int_eq(cf_heap_collect(heap), 0);
    push_cells(heap, &head, 100);
    for (size_t i = 0; i < 40; i++)
        cf_touch(heap, cell_numbered(head, used[i % 4]));
    ck_assert_int_eq(cf_heap_collect(heap), 0);
    for (size_t i = 1; i < 4; i++) {
        long gap = labs(cell_numbered(head, used[i]) - cell_numbered(head, used[0]));
        ck_assert(i < 3 ? gap <= 2 : gap > 1000);
    }
    cf_heap_destroy(heap);
}
END_TEST

/* Whenever the collection comes, in a pause or not, the early touches are forgotten. */
START_TEST(the_later_touches_decide)
{
    static const size_t used[2][3] = {{10, 50, 90}, {70, 3, 41}};
    for (size_t touches = 64; touches < 8000; touches += 61) {
        struct cf_heap *heap =
            cf_heap_create(&cell_node, &(struct cf_layout){CF_ORDER(CF_AFFINITY), .touches = 16});
        struct cell *head = NULL;
        cf_heap_roots(heap, &head, 1);
        push_cells(heap, &head, 100);
        for (size_t i = 0; i < touches; i++)
            cf_touch(heap, cell_numbered(head, used[i >= touches / 3][i % 3]));
        ck_assert_int_eq(cf_heap_collect(heap), 0);
        for (size_t i = 0; i < 3; i++)
            ck_assert_int_le(labs(cell_numbered(head, used[1][i]) - (head - 2)), 1);
        cf_heap_destroy(heap);
    }
}
END_TEST

START_TEST(adopted_nodes_are_released_and_the_sentinel_stays)
{
    struct cell nil = {&nil, 0}, *head = &nil;
    struct cf_node node = cell_node;
    node.nil = &nil;
    struct cf_heap *heap = cf_heap_create(&node, NULL);
    for (size_t i = 1; i <= 2; i++)
        head = memcpy(malloc(sizeof *head), &(struct cell){head, i}, sizeof *head);
    cf_heap_roots(heap, &head, 1);
    ck_assert_int_eq(cf_heap_adopt(heap, free), 0);
    ck_assert(head->next == head + 1 && head->next->next == &nil && nil.next == &nil);
    ck_assert(!cf_heap_alloc(heap, sizeof *head + 1) && errno == EINVAL);
    cf_heap_roots(heap, &head, 0);
    ck_assert_int_eq(cf_heap_collect(heap), 0);
    ck_assert_uint_eq(cf_heap_used(heap), 0);
    cf_heap_destroy(heap);
}
END_TEST

START_TEST(bad_descriptions_are_refused)
{
    static const size_t beyond[] = {12}, falling[] = {64, 32};
    const struct cf_node nodes[] = {{0}, {CF_NODE(struct cell, beyond)}, {CF_NODE_OF(int)}};
    const struct cf_layout layouts[] = {{CF_ORDER(CF_BLOCKED), .blocks = falling, .block_count = 2},
                                        {CF_ORDER(CF_CLUSTERED), .cache_size = 100000},
                                        {.order = CF_DEPTH_FIRST}};
    for (size_t i = 0; i < COUNT(nodes); i++) {
        ck_assert_int_eq(cf_rearrange(&nodes[i], NULL, NULL, 0), EINVAL);
        ck_assert(!cf_heap_create(&cell_node, &layouts[i]) && errno == EINVAL);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_heap_keeps_the_graph_and_drops_the_rest, 0, SHAPE_COUNT * ORDERS);
    tcase_add_loop_test(tests, rearranged_nodes_only_trade_places, 0, SHAPE_COUNT * ORDERS);
    tcase_add_loop_test(tests, without_memory_the_original_is_intact, 0, SHAPE_COUNT * ORDERS);
    tcase_add_loop_test(tests, a_list_of_ten_million, 0, ORDERS);
    tcase_add_loop_test(tests, blocking_follows_the_definition, 0, 24);
    tcase_add_test(tests, blocking_a_heap_takes_no_memory_but_the_copies);
    tcase_add_test(tests, clusters_fill_lines_and_the_top_has_its_own_sets);
    tcase_add_test(tests, nodes_touched_together_lie_together_but_young_ones_apart);
    tcase_add_test(tests, the_later_touches_decide);
    tcase_add_test(tests, adopted_nodes_are_released_and_the_sentinel_stays);
    tcase_add_test(tests, bad_descriptions_are_refused);
}
