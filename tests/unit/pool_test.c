/* Where the pools put objects, and how much memory they hold. Each test has a new process. */
#include "suite.h"

#define CF_WARNINGS
#include <cachefit/pool.h>

#include <malloc.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { MANY = 200000, SLAB = 1 << 16 };

struct node {
    struct node *left, *right;
};
CF_TYPE(node_type, struct node, 0);
CF_TYPE(twin_type, struct node, 0);
CF_TYPE(byte_type, char, 0);
CF_TYPE(odd_type, char[13], 0);
CF_TYPE(tagged_type, char[24], 16);
CF_TYPE(line_type, char[40], 64);
CF_TYPE(page_type, char[100], 4096);
CF_TYPE(large_type, char[8191], 0);

static const struct cf_type *const types[] = {&node_type, &byte_type, &odd_type,  &tagged_type,
                                              &line_type, &page_type, &large_type};

static size_t pick(uint64_t *seed, size_t limit)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (*seed >> 33) % limit;
}

/* Strategy 0 gives no hint. With no allocator to fall back on, a result is from the pool. */
static void *take(const struct cf_type *type, unsigned strategy, const void *hint)
{
    void *object = strategy ? CF_NEAR(*type, strategy, hint, CF_NEW(*type, type->size, NULL))
                            : CF_NEW(*type, type->size, NULL);
    if (!object)
        ck_abort_msg("the pool gave nothing");
    return object;
}

static struct node *node_near(unsigned strategy, const void *hint)
{
    struct node *node = take(&node_type, strategy, hint);
    *node = (struct node){0};
    return node;
}

static void flush_cache(void)
{
    cf_thread_ends_(cf_caches_1_);
}

/* Counts from after the table of slabs is made, of which only a few pages are ever touched. */
static size_t heap_bytes(void)
{
    cf_free(take(&twin_type, 0, NULL));
    struct mallinfo2 info = mallinfo2();
    return info.uordblks + info.hblkhd;
}

START_TEST(objects_are_dense_and_freed_slots_are_reused)
{
    struct node *nodes[1000];
    for (int i = 0; i < 1000; i++) {
        nodes[i] = node_near(0, NULL);
        ck_assert_ptr_eq(nodes[i], nodes[0] + i);
    }
    cf_free(nodes[7]);
    ck_assert_ptr_eq(node_near(0, NULL), nodes[7]);
    for (int i = 0; i < 1000; i += 2)
        cf_free(nodes[i]);
    for (int i = 0; i < 500; i++)
        ck_assert_int_lt(node_near(0, NULL) - nodes[0], 1024);
}
END_TEST

START_TEST(empty_slabs_go_back)
{
    static struct node *nodes[MANY];
    size_t before = heap_bytes();
    for (size_t i = 0; i < MANY; i++)
        nodes[i] = node_near((unsigned)_i, i ? nodes[i - 1] : NULL);
    ck_assert_uint_gt(heap_bytes(), before + MANY * sizeof(struct node));
    for (size_t i = 0; i < MANY; i++)
        cf_free(nodes[i * 7919 % MANY]);
    flush_cache();
    size_t orders = _i ? CF_ORDERS_ : 1;
    ck_assert_uint_lt(heap_bytes(), before + orders * (SLAB + 64));
    const struct cf_pool_ *pool = &cf_state_1_.pools[*node_type.pool];
    ck_assert_uint_eq(pool->used, 0);
    ck_assert_uint_eq(pool->spanned, 0);
}
END_TEST

/* A hint may be live, freed, of another type, beside an object, from elsewhere, or no address. */
static const void *any_hint(uint64_t *seed, const void *known)
{
    const uintptr_t at = (uintptr_t)known;
    const uintptr_t hints[] = {
        at, at, at + pick(seed, 2 * (size_t)SLAB) - SLAB, (uintptr_t)seed, 0, 1, UINTPTR_MAX, ~at};
    return (const void *)hints[pick(seed, sizeof hints / sizeof *hints)];
}

START_TEST(objects_are_aligned_and_apart_whatever_the_hints)
{
    enum { LIVE = 3000 };
    static unsigned char *objects[LIVE];
    static bool is_live[LIVE];
    const struct cf_type *type = types[_i];
    const void *foreign = take(&twin_type, CF_NEW_BLOCK, NULL);
    uint64_t seed = (uint64_t)_i;
    for (int step = 0; step < 40000; step++) {
        size_t i = pick(&seed, LIVE);
        if (is_live[i]) {
            if (objects[i][0] != i % 251 || memcmp(objects[i], objects[i] + 1, type->size - 1) != 0)
                ck_abort_msg("an object was overwritten by step %d", step);
            cf_free(objects[i]);
        } else {
            const void *hint = any_hint(&seed, step % 8 ? objects[pick(&seed, LIVE)] : foreign);
            objects[i] = take(type, (unsigned)pick(&seed, 4), hint);
            if ((uintptr_t)objects[i] % type->alignment)
                ck_abort_msg("%p is misaligned", (void *)objects[i]);
            memset(objects[i], (int)(i % 251), type->size);
        }
        is_live[i] = !is_live[i];
    }
}
END_TEST

START_TEST(every_strategy_first_fills_the_run_of_the_hint)
{
    struct node *first = node_near(CF_NEW_BLOCK, NULL), *second = node_near(CF_NEW_BLOCK, NULL);
    ck_assert_uint_eq((uintptr_t)first % 64, 0);
    ck_assert_ptr_eq(second, first + 4);
    for (int i = 1; i < 4; i++) {
        ck_assert_ptr_eq(node_near((unsigned)_i, second), second + i);
        ck_assert_ptr_eq(node_near((unsigned)_i, &first->right), first + i);
    }
}
END_TEST

START_TEST(strategies_differ_when_the_run_is_full)
{
    struct node *first = node_near(CF_FIRST_FIT, NULL);
    for (int i = 1; i < 400; i++)
        ck_assert_ptr_eq(node_near(CF_FIRST_FIT, NULL), first + i);
    const int holes[] = {5, 130, 196, 210};
    for (int i = 0; i < 4; i++)
        cf_free(first + holes[i]);
    flush_cache();

    ck_assert_ptr_eq(node_near(CF_NEW_BLOCK, first + 205), first + 400);
    ck_assert_ptr_eq(node_near(CF_FIRST_FIT, first + 205), first + 5);
    ck_assert_ptr_eq(node_near(CF_CLOSEST, first + 205), first + 210);
    ck_assert_ptr_eq(node_near(CF_CLOSEST, first + 205), first + 196);
    ck_assert_ptr_eq(node_near(CF_CLOSEST, first + 205), first + 130);
}
END_TEST

START_TEST(a_hint_is_used_once_and_by_its_own_type)
{
    struct node *first = node_near(CF_NEW_BLOCK, NULL);
    struct node *twin = CF_NEAR(node_type, CF_CLOSEST, first, take(&twin_type, 0, NULL));
    ck_assert_ptr_ne(twin, first + 1);
    ck_assert_ptr_eq(node_near(0, NULL), first + 1);
    ck_assert_ptr_ne(node_near(0, NULL), first + 2);
    ck_assert_ptr_ne(take(&twin_type, CF_CLOSEST, first), first + 2);
}
END_TEST

START_TEST(lists_that_grow_side_by_side_are_each_contiguous)
{
    struct node *tails[500] = {0};
    uint64_t seed = 1;
    int adjacent = 0;
    for (int i = 0; i < MANY; i++) {
        struct node **tail = &tails[pick(&seed, 500)], *node = node_near(CF_NEW_BLOCK, *tail);
        adjacent += *tail && node == *tail + 1;
        *tail = node;
    }
    ck_assert_int_gt(adjacent, MANY * 9 / 10);
}
END_TEST

/* The number of chains: one list, lists, hash chains, and nearly no neighbours. 0 is a tree. */
static const size_t shapes[] = {1, 1000, MANY / 20, MANY / 5, MANY, 0};

START_TEST(reserved_slots_cost_little_more_than_malloc)
{
    static struct node *roots[MANY];
    const struct cf_type *type = _i % 2 ? &node_type : &line_type;
    size_t chains = shapes[_i / 2], before = heap_bytes();
    uint64_t seed = 1;
    for (int i = 0; i < MANY; i++) {
        struct node **link = &roots[chains ? pick(&seed, chains) : 0], *parent = *link;
        while (!chains && *link) {
            parent = *link;
            link = pick(&seed, 2) ? &parent->left : &parent->right;
        }
        *link = memset(take(type, CF_NEW_BLOCK, parent), 0, sizeof **link);
    }
    size_t with_malloc = (size_t)MANY * (type == &node_type ? 32 : 80);
    ck_assert_uint_lt(heap_bytes() - before, with_malloc * 5 / 4 + (size_t)CF_ORDERS_ * SLAB);
}
END_TEST

START_TEST(descriptions_share_a_pool_only_if_they_agree)
{
    unsigned ids[40] = {0};
    struct cf_type type = node_type;
    struct node *first = node_near(0, NULL);
    type.pool = &ids[0];
    ck_assert_ptr_eq(take(&type, 0, NULL), first + 1);
    for (size_t i = 1; i < 40; i++) {
        type.pool = &ids[i];
        type.size = sizeof *first + 8 * i;
        void *object = CF_NEW(type, type.size, malloc(cf_size));
        ck_assert_uint_eq(ids[i], i + 1 < CF_POOLS_ ? i + 1 : 0);
        cf_free(memset(object, 1, type.size));
    }
}
END_TEST

START_TEST(arrays_and_other_memory_are_left_to_malloc)
{
    size_t before = heap_bytes();
    struct node *array = CF_NEW(node_type, 1000 * sizeof *array, malloc(cf_size));
    ck_assert_uint_ge(malloc_usable_size(array), 1000 * sizeof *array);
    cf_free(array);
    cf_free(NULL);
    ck_assert_uint_lt(heap_bytes(), before + 1000 * sizeof *array);
}
END_TEST

void add_tests(TCase *tests)
{
    if (&cf_leak_checker_)
        return; /* the pools stand aside in a sanitised build */
    tcase_add_test(tests, objects_are_dense_and_freed_slots_are_reused);
    tcase_add_loop_test(tests, empty_slabs_go_back, 0, CF_FIRST_FIT + 1);
    tcase_add_loop_test(tests, objects_are_aligned_and_apart_whatever_the_hints, 0,
                        sizeof types / sizeof *types);
    tcase_add_loop_test(tests, every_strategy_first_fills_the_run_of_the_hint, CF_NEW_BLOCK,
                        CF_FIRST_FIT + 1);
    tcase_add_test(tests, strategies_differ_when_the_run_is_full);
    tcase_add_test(tests, a_hint_is_used_once_and_by_its_own_type);
    tcase_add_test(tests, lists_that_grow_side_by_side_are_each_contiguous);
    tcase_add_loop_test(tests, reserved_slots_cost_little_more_than_malloc, 0,
                        2 * (sizeof shapes / sizeof *shapes));
    tcase_add_test(tests, descriptions_share_a_pool_only_if_they_agree);
    tcase_add_test(tests, arrays_and_other_memory_are_left_to_malloc);
}
