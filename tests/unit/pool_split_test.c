/* Objects with cold parts must behave as the plain structs that they stand for. */
#include "suite.h"

#define CF_WARNINGS
#include <cachefit/pool.h>

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 60, ITEMS = 3 };

struct cold {
    unsigned char note[21];
};
struct item {
    uint64_t key;
    struct cold *cold;
};
struct holder {
    uint64_t before;
    struct item items[ITEMS];
    uint64_t after;
};
CF_SPLIT_TYPE(item_type, struct item, 0, struct cold, offsetof(struct item, cold));
CF_SPLIT_TYPE(holder_type, struct holder, 0, struct cold, offsetof(struct holder, items[0].cold),
              offsetof(struct holder, items[1].cold), offsetof(struct holder, items[2].cold));

/* What a holder was before the split. */
struct plain {
    uint64_t before, keys[ITEMS], after;
    struct cold colds[ITEMS];
};

struct wide {
    _Alignas(128) char bytes[128];
};
struct narrow {
    char key[16];
    struct wide *cold;
};
CF_SPLIT_TYPE(narrow_type, struct narrow, 0, struct wide, offsetof(struct narrow, cold));

struct bare {
    struct cold *cold;
};
CF_SPLIT_TYPE(bare_type, struct bare, 0, struct cold, 0);

static size_t pick(uint64_t *seed, size_t limit)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (*seed >> 33) % limit;
}

static void set(struct holder *holder, struct plain *plain, uint64_t *seed)
{
    holder->before = plain->before = pick(seed, 1 << 30);
    holder->after = plain->after = pick(seed, 1 << 30);
    for (int k = 0; k < ITEMS; k++) {
        holder->items[k].key = plain->keys[k] = pick(seed, 1 << 30);
        for (size_t i = 0; i < sizeof(struct cold); i++)
            holder->items[k].cold->note[i] = plain->colds[k].note[i] = (uint8_t)pick(seed, 256);
    }
}

static void expect_same(const struct holder *holders, const struct plain *plains, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        int differs = holders[i].before != plains[i].before || holders[i].after != plains[i].after;
        for (int k = 0; k < ITEMS; k++)
            differs |=
                holders[i].items[k].key != plains[i].keys[k] ||
                memcmp(holders[i].items[k].cold, &plains[i].colds[k], sizeof(struct cold)) != 0;
        if (differs)
            ck_abort_msg("object %zu of %zu differs", i, count);
    }
}

/* Both structs start with `before`. Those that tie are copies, or were filled alike. */
static int by_first_field(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

static void change(struct holder *all, struct plain *model, size_t count, uint64_t *seed)
{
    size_t to = pick(seed, count), from = pick(seed, count);
    size_t some = pick(seed, count - (to > from ? to : from) + 1);
    int byte = (int)pick(seed, 256);
    switch (pick(seed, 5)) {
    case 0:
        cf_fill(&holder_type, all + to, byte, some * sizeof *all);
        memset(model + to, byte, some * sizeof *model);
        break;
    case 1:
        cf_copy(&holder_type, all + to, all + from, some * sizeof *all);
        memmove(model + to, model + from, some * sizeof *model);
        break;
    case 2:
        CF_SORT(holder_type, all + to, some, qsort(cf_base, cf_count, sizeof *all, by_first_field));
        qsort(model + to, some, sizeof *model, by_first_field);
        break;
    case 3: {
        struct holder kept = CF_CLONE(holder_type, all[to]);
        struct plain plain = model[to];
        CF_ASSIGN(holder_type, &all[to], all[from]);
        CF_ASSIGN(holder_type, &all[from], kept);
        model[to] = model[from];
        model[from] = plain;
        break;
    }
    default:
        for (size_t i = to; i < to + some; i++)
            set(&all[i], &model[i], seed);
    }
}

START_TEST(arrays_follow_a_plain_model)
{
    struct plain model[MOST];
    struct holder *all = NULL;
    uint64_t seed = (uint64_t)_i;
    for (size_t round = 0, count = 0; round < 30; round++) {
        size_t had = count;
        count = pick(&seed, round * 2 + 2);
        all = CF_RESIZE(holder_type, all, count * sizeof *all, realloc(cf_old, cf_size));
        for (size_t i = had; i < count; i++)
            set(&all[i], &model[i], &seed);
        for (int step = 0; count && step < 20; step++) {
            expect_same(all, model, count);
            change(all, model, count, &seed);
        }
    }
    free(all);
}
END_TEST

START_TEST(pooled_holders_keep_their_own_parts)
{
    static struct holder *all[2000];
    static struct plain model[2000];
    uint64_t seed = 1;
    for (int step = 0; step < 20000; step++) {
        size_t i = pick(&seed, 2000);
        if (all[i])
            expect_same(all[i], &model[i], 1);
        cf_free(all[i]);
        all[i] = CF_NEW_ZEROED(holder_type, sizeof **all, calloc(1, cf_size));
        expect_same(all[i], &(struct plain){0}, 1);
        set(all[i], &model[i], &seed);
    }
}
END_TEST

static struct cold given = {{7}};
static struct item table[3] = {{1, &given}};
CF_STATIC_COLD(item_type, table);

START_TEST(variables_get_the_parts_that_they_lack)
{
    struct item some[3] = {{1, &given}};
    CF_LOCAL_COLD(item_type, some, 1);
    struct holder none;
    CF_LOCAL_COLD(holder_type, none, 0);
    const struct item *arrays[] = {table, some};
    for (int i = 0; i < 2; i++) {
        ck_assert_ptr_eq(arrays[i][0].cold, &given);
        ck_assert_ptr_ne(arrays[i][1].cold, arrays[i][2].cold);
        ck_assert_mem_eq(arrays[i][2].cold, &(struct cold){{0}}, sizeof(struct cold));
    }
    struct plain model;
    set(&none, &model, &(uint64_t){1});
    expect_same(&none, &model, 1);
}
END_TEST

START_TEST(cold_parts_are_aligned)
{
    static struct narrow *all[3000];
    for (size_t i = 0; i < 3000; i++) {
        size_t count = i % 10 ? 1 : i / 10 % 7 + 1;
        all[i] = CF_NEW(narrow_type, count * sizeof **all, aligned_alloc(128, cf_size));
        ck_assert_uint_eq((uintptr_t)all[i][count - 1].cold % 128, 0);
        memset(all[i][count - 1].cold, 1, sizeof(struct wide));
    }
}
END_TEST

START_TEST(a_link_at_the_start_survives_reuse_and_growth)
{
    struct bare *all = NULL;
    for (size_t count = 1; count < 50; count++) {
        struct bare *one = CF_NEW_ZEROED(bare_type, sizeof *one, calloc(1, cf_size));
        ck_assert_uint_eq(one->cold->note[20], 0);
        cf_free(one);
        all = CF_RESIZE(bare_type, all, count * sizeof *all, realloc(cf_old, cf_size));
        all[count - 1].cold->note[20] = (unsigned char)count;
        for (size_t i = 0; i < count; i++)
            ck_assert_uint_eq(all[i].cold->note[20], i + 1);
    }
    free(all);
}
END_TEST

/* As xrealloc often does, it turns 0 into 1. */
static void *keeping_realloc(void *old, size_t size)
{
    return realloc(old, size ? size : 1);
}

START_TEST(a_block_that_outlives_size_zero_can_grow_again)
{
    struct item *all = CF_BLOCK(item_type, 0, malloc(cf_size));
    for (size_t count = 0; count < 9; count++) {
        all = CF_RESIZE(item_type, all, count % 2 * 80, keeping_realloc(cf_old, cf_size));
        ck_assert_ptr_nonnull(all);
        if (count % 2)
            ck_assert_ptr_eq(all[4].cold, all[0].cold + 4);
    }
    free(all);
}
END_TEST

static void *refuse(size_t size, size_t *asked)
{
    *asked = size;
    return NULL;
}

START_TEST(sizes_do_not_wrap_round)
{
    const size_t each = sizeof(struct narrow) + sizeof(struct wide);
    const size_t counts[] = {SIZE_MAX / each + 1, SIZE_MAX / 128 + 1, SIZE_MAX / 48,
                             SIZE_MAX / 24,       SIZE_MAX / 24 + 1,  SIZE_MAX};
    struct narrow *old = CF_BLOCK(narrow_type, sizeof *old, aligned_alloc(128, cf_size));
    size_t bytes = cf_product(counts[_i], sizeof *old), asked = 0;
    ck_assert_ptr_null(CF_NEW(narrow_type, bytes, refuse(cf_size, &asked)));
    ck_assert_uint_gt(asked, PTRDIFF_MAX);
    asked = 0;
    ck_assert_ptr_null(CF_RESIZE(narrow_type, old, bytes, refuse(cf_size, &asked)));
    ck_assert_uint_gt(asked, PTRDIFF_MAX);
    free(old);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, arrays_follow_a_plain_model, 0, 20);
    tcase_add_test(tests, pooled_holders_keep_their_own_parts);
    tcase_add_test(tests, variables_get_the_parts_that_they_lack);
    tcase_add_test(tests, cold_parts_are_aligned);
    tcase_add_test(tests, a_link_at_the_start_survives_reuse_and_growth);
    tcase_add_test(tests, a_block_that_outlives_size_zero_can_grow_again);
    tcase_add_loop_test(tests, sizes_do_not_wrap_round, 0, 6);
}
