#define CF_WARNINGS
#include <cachefit/groups.h>

#include "suite.h"

#include "base/hash.h"
#include "base/vec.h"

struct item {
    uint32_t key, spare[2];
};

struct item_tag {
    char text[5];
};

struct item_weight {
    double weight;
};

CF_GROUPS(items, struct item, sizeof(struct item), sizeof(struct item_tag),
          sizeof(struct item_weight));
#define TAG(p) CF_GROUP(items, 1, struct item_tag, p)
#define WEIGHT(p) CF_GROUP(items, 2, struct item_weight, p)

enum { BLOCKS = 60 };

/* Object i of a block has the key `first + i`. */
struct block {
    struct item *objects;
    uint32_t count, first;
};

static void set(struct item *item, uint32_t key)
{
    item->key = key;
    TAG(item)->text[4] = (char)key;
    WEIGHT(item)->weight = key;
}

static bool has(const struct item *item, uint32_t key)
{
    return item->key == key && TAG(item)->text[4] == (char)key && WEIGHT(item)->weight == key;
}

static void check(const struct block *blocks)
{
    uint64_t sum = 0;
    bool is_whole = true;
    for (const struct block *block = blocks; block < blocks + BLOCKS; block++)
        for (uint32_t i = 0; i < block->count; i++) {
            is_whole &= has(&block->objects[i], block->first + i);
            sum += block->first + i + 1;
        }
    CF_EACH (items, item)
        sum -= item->key + 1;
    ck_assert(is_whole && !sum);
}

static void update(void *context)
{
    for (struct block *block = context; block < (struct block *)context + BLOCKS; block++)
        block->objects = cf_groups_moved(&items, block->objects);
}

static void change(struct block *block, uint64_t *seed)
{
    uint32_t count = (uint32_t)random_below(seed, random_below(seed, 8) ? 4 : 9000);
    uint32_t kept = MIN(count, block->count);
    size_t bytes = count * sizeof(struct item);
    if (random_below(seed, 2)) {
        block->objects = cf_groups_resize(&items, block->objects, bytes);
    } else {
        cf_free(block->objects);
        *block = (struct block){cf_groups_new(&items, bytes, 1), count,
                                (uint32_t)random_below(seed, 1000)};
        kept = 0;
        ck_assert(!count || (has(block->objects, 0) && has(block->objects + count - 1, 0)));
    }
    block->count = count;
    for (uint32_t i = kept; i < count; i++)
        set(&block->objects[i], block->first + i);
}

START_TEST(objects_survive_growth_and_compaction)
{
    struct block blocks[BLOCKS] = {0};
    uint64_t seed = (uint64_t)_i;
    for (int step = 1; step <= 600; step++) {
        change(&blocks[random_below(&seed, BLOCKS)], &seed);
        if (step % 100 == 0)
            cf_groups_compact(&items, update, blocks);
        if (step % 10 == 0)
            check(blocks);
    }
}
END_TEST

static void move_one(void *context)
{
    *(void **)context = cf_groups_moved(&items, *(void **)context);
}

START_TEST(groups_are_dense_arrays_and_compaction_closes_gaps)
{
    struct item *first = cf_groups_new(&items, 10000 * sizeof *first, 0);
    struct item *single = cf_groups_new(&items, sizeof *single, 0);
    ck_assert_ptr_eq(TAG(first + 9999), TAG(first) + 9999);
    ck_assert_ptr_eq(WEIGHT(first + 9999), WEIGHT(first) + 9999);
    set(single, 7);
    cf_free(first);
    cf_groups_compact(&items, move_one, (void *)&single);
    ck_assert(single == first && has(single, 7));
}
END_TEST

static int by_weight(const void *a, const void *b)
{
    return COMPARE(WEIGHT((const struct item *)a)->weight, WEIGHT((const struct item *)b)->weight);
}

START_TEST(sorting_moves_every_group)
{
    struct item *all = cf_groups_new(&items, 101 * sizeof *all, 0);
    for (uint32_t i = 0; i < 101; i++)
        set(&all[i], i * 37 % 101);
    cf_groups_sort(&items, all, 101, by_weight);
    for (uint32_t i = 0; i < 101; i++)
        ck_assert(has(&all[i], i));
}
END_TEST

START_TEST(a_failure_goes_to_the_original_allocator)
{
    size_t asked = 0;
    ck_assert_ptr_null(CF_GROUPS_NEW(items, (size_t)1 << 50, 0, malloc(asked = cf_size)));
    ck_assert_uint_gt(asked, (size_t)1 << 50);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, objects_survive_growth_and_compaction, 0, 6);
    tcase_add_test(tests, groups_are_dense_arrays_and_compaction_closes_gaps);
    tcase_add_test(tests, sorting_moves_every_group);
    tcase_add_test(tests, a_failure_goes_to_the_original_allocator);
}
