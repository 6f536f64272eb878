/* The advisor against made-up structs and runs. */
#include "suite.h"
#undef fail /* Check and base/diag.h both define it */

#include "advise/advise.h"
#include "advise/greedy.h"
#include "advise/meter.h"
#include "advise/replay.h"
#include "advise/search.h"
#include "model/layout.h"

enum { HEAP = 0x10000000, LINE = 64, MAX_RECORDS = 2, PLAIN_TYPE = 0 };

struct world {
    struct arena arena;
    struct program program;
    struct verdict verdicts[MAX_RECORDS];
    struct usage usage[MAX_RECORDS];
    struct evidence evidence;
    uint64_t seed;
};

static void world_start(struct world *world)
{
    *world = (struct world){.program = {.arena = &world->arena, .root = "/project"}};
    world->evidence = (struct evidence){.program = &world->program,
                                        .profile = {.usage = world->usage},
                                        .verdicts = world->verdicts,
                                        .machine = {.line_size = LINE,
                                                    .page_size = 4096,
                                                    .levels = {{4096, 4, 4}, {32768, 8, 14}},
                                                    .level_count = 2,
                                                    .memory_latency = 200}};
    PUSH(&world->arena, world->program.types, (struct type){.kind = TYPE_INTEGER});
    PUSH(&world->arena, world->evidence.profile.runs, (struct run){0});
}

/* Sizes of up to 8 bytes are scalars, and larger ones arrays of characters. */
static struct record *add_struct(struct world *world, const uint32_t *sizes, uint32_t count)
{
    struct record record = {.name = "s",
                            .place = {"/project/s.h", 1, 1},
                            .align = 1,
                            .fields = NEW(&world->arena, struct field, count),
                            .field_count = count};
    for (uint32_t i = 0; i < count; i++) {
        record.fields[i] = (struct field){.name = "f",
                                          .size = sizes[i],
                                          .align = sizes[i] > 8 ? 1 : sizes[i],
                                          .type = PLAIN_TYPE};
        record.align = MAX(record.align, record.fields[i].align);
    }
    uint64_t *offsets = NEW(&world->arena, uint64_t, count);
    record.size = layout_compute(&record, NULL, offsets);
    for (uint32_t i = 0; i < count; i++)
        record.fields[i].offset_bits = offsets[i];
    PUSH(&world->arena, world->program.records, record);
    return &LAST(world->program.records);
}

static struct run *the_run(struct world *world)
{
    return &world->evidence.profile.runs.at[0];
}

static void begin_burst(struct world *world, double weight)
{
    PUSH(&world->arena, the_run(world)->bursts, (struct burst){.weight = weight});
}

static void add_event(struct world *world, uint32_t record, uint64_t object, uint64_t offset)
{
    struct run *run = the_run(world);
    PUSH(&world->arena, run->probes, (struct probe){.record = record, .width = 1});
    PUSH(&world->arena, LAST(run->bursts).events,
         (struct event){object + offset, (uint32_t)run->probes.len - 1, (uint32_t)offset});
}

static void use_field(struct world *world, uint32_t record, uint64_t object, uint32_t field)
{
    const struct field *fields = world->program.records.at[record].fields;
    add_event(world, record, object, field_offset(&fields[field]));
}

static struct misses replay_order(struct world *world, uint32_t *order)
{
    struct sample sample = sample_prepare(&world->arena, &world->program, &world->evidence.profile);
    struct plan plan = {.record = 0, .changes = CHANGE_BIT(CHANGE_REORDER), .order = order};
    return replay(&sample, &world->evidence.machine, order ? &plan : NULL, NULL);
}

/* 256 bytes, of which the fields 0, 2 and 4 are used together, each on a line of its own. */
static void build_scattered(struct world *world)
{
    world_start(world);
    add_struct(world, (uint32_t[]){8, 88, 8, 88, 8, 56}, 6);
    begin_burst(world, 1);
    for (int i = 0; i < 4000; i++) {
        uint64_t object = HEAP + 256 * random_below(&world->seed, 20000);
        for (uint32_t field = 0; field < 6; field += 2)
            use_field(world, 0, object, field);
    }
}

START_TEST(fields_used_together_come_to_share_a_line)
{
    struct world world;
    build_scattered(&world);
    struct findings findings = advise(&world.evidence, ALL_CHANGES, NONE);
    const struct finding *finding = &findings.structs.at[0];
    ck_assert_int_eq(finding->outlook, OUTLOOK_ADVISED);
    const struct advice *advice = &finding->advice.at[0];
    ck_assert_double_eq_tol(advice->miss_ratio, 1.0 / 3, 0.02);
    ck_assert_double_eq_tol(finding->blocks.pressure / advice->blocks.pressure, 3, 0.05);
    ck_assert_double_eq_tol(finding->blocks.utilisation, 1.0 / LINE, 1e-9);
    ck_assert_uint_eq(advice->reason.fields.len, 3);
    ck_assert_uint_eq(advise_plans(&world.arena, &findings).len, 1);
    arena_free(&world.arena);
}
END_TEST

START_TEST(blockers_and_the_set_of_changes_rule_out_advice)
{
    struct world world;
    build_scattered(&world);
    struct findings findings = advise(&world.evidence, CHANGE_BIT(CHANGE_POOL), NONE);
    ck_assert_uint_eq(findings.structs.at[0].advice.len, 0);
    PUSH(&world.arena, world.verdicts[0].blockers, (struct blocker){.changes = ALL_CHANGES});
    findings = advise(&world.evidence, ALL_CHANGES, NONE);
    ck_assert_int_eq(findings.structs.at[0].outlook, OUTLOOK_BLOCKED);
    ck_assert_uint_eq(advise_plans(&world.arena, &findings).len, 0);
    arena_free(&world.arena);
}
END_TEST

START_TEST(the_declared_order_scores_one)
{
    struct world world;
    build_scattered(&world);
    struct plan plan = {.record = 0, .order = (uint32_t[]){0, 1, 2, 3, 4, 5}};
    struct findings findings = advise_score(&world.evidence, plan);
    ck_assert_double_eq(findings.structs.at[0].advice.at[0].miss_ratio, 1);
    arena_free(&world.arena);
}
END_TEST

START_TEST(plain_pointers_move_with_the_field_they_land_in)
{
    struct world world;
    world_start(&world);
    add_struct(&world, (uint32_t[]){8, 112, 8}, 3);
    begin_burst(&world, 1);
    for (uint64_t i = 0; i < 1000; i++) {
        use_field(&world, 0, HEAP + 128 * i, 0);
        add_event(&world, NONE, HEAP + 128 * i, 120);
    }
    ck_assert_double_eq(replay_order(&world, NULL).levels[1], 2000);
    ck_assert_double_eq(replay_order(&world, (uint32_t[]){0, 2, 1}).levels[1], 1000);
    arena_free(&world.arena);
}
END_TEST

START_TEST(a_member_struct_moves_with_the_struct_around_it)
{
    struct world world;
    world_start(&world);
    add_struct(&world, (uint32_t[]){8, 104, 16}, 3)->fields[2].type = 1;
    add_struct(&world, (uint32_t[]){8, 8}, 2);
    PUSH(&world.arena, world.program.types, (struct type){.kind = TYPE_RECORD, .record = 1});
    begin_burst(&world, 1);
    for (uint64_t i = 0; i < 1000; i++) {
        use_field(&world, 0, HEAP + 128 * i, 0);
        use_field(&world, 1, HEAP + 128 * i + 112, 1);
    }
    ck_assert_double_eq(replay_order(&world, NULL).levels[1], 2000);
    ck_assert_double_eq(replay_order(&world, (uint32_t[]){0, 2, 1}).levels[1], 1000);
    arena_free(&world.arena);
}
END_TEST

/* From 24 to 16 bytes: an array shrinks by a third, but malloc gives 32 bytes for both. */
START_TEST(shrinking_packs_an_array_but_not_small_nodes)
{
    struct world world;
    bool is_array = _i;
    uint64_t count = 4096, stride = is_array ? 24 : 32;
    world_start(&world);
    add_struct(&world, (uint32_t[]){4, 8, 4}, 3);
    begin_burst(&world, 1);
    for (uint64_t i = 0; i < count; i++) {
        use_field(&world, 0, HEAP + stride * i, 1);
        struct allocation block = {.address = HEAP + stride * i,
                                   .size = is_array ? 24 * count : 24};
        if (!is_array || !i)
            PUSH(&world.arena, the_run(&world)->allocations, block);
    }
    double after = replay_order(&world, (uint32_t[]){1, 0, 2}).levels[1];
    ck_assert_double_eq(after, (double)count * (is_array ? 16 : 32) / LINE);
    arena_free(&world.arena);
}
END_TEST

/* No burst comes near filling the cache. Lines used at random from 4 times its capacity miss
 * three times in four; those that fit miss only at first. */
START_TEST(short_bursts_give_the_miss_rate_of_the_whole_run)
{
    struct world world;
    uint64_t capacity = 16384, lines = _i ? 4 * capacity : capacity / 2;
    world_start(&world);
    world.evidence.machine.levels[1].size = capacity * LINE;
    for (int burst = 0; burst < 20; burst++) {
        begin_burst(&world, 1000);
        for (int i = 0; i < 500; i++)
            add_event(&world, NONE, HEAP + LINE * random_below(&world.seed, lines), 0);
    }
    double rate = replay_order(&world, NULL).levels[1] / (20 * 500 * 1000);
    ck_assert_double_eq_tol(rate, (_i ? 0.75 : 0), 0.04);
    arena_free(&world.arena);
}
END_TEST

START_TEST(greedy_follows_affinity_and_fills_holes_with_unused_fields)
{
    struct world world;
    world_start(&world);
    const struct record *record = add_struct(&world, (uint32_t[]){100, 4, 8, 4, 8}, 5);
    struct usage usage = {0};
    PUSH(&world.arena, usage.affinities, (struct affinity){1, 4, 10});
    PUSH(&world.arena, usage.affinities, (struct affinity){2, 4, 3});
    bundles all = verdict_bundles(&world.arena, &world.verdicts[0], record);
    const uint32_t *order =
        greedy_arrange(&world.arena, record, &all, &usage, (double[]){0, 1, 1, 0, 1}, LINE);
    const uint32_t expected[] = {1, 3, 4, 2, 0};
    ck_assert_mem_eq(order, expected, sizeof expected);
    arena_free(&world.arena);
}
END_TEST

static const struct record *add_random_struct(struct world *world, struct visits *visits)
{
    static const uint32_t choices[] = {1, 2, 4, 8, 8, 24, 70};
    uint32_t sizes[12], count = 2 + (uint32_t)random_below(&world->seed, COUNT(sizes) - 1);
    *visits = (struct visits){.spans = NEW(&world->arena, struct span, count), .alignment = 8};
    for (uint32_t i = 0; i < count; i++)
        visits->spans[i].end = sizes[i] = choices[random_below(&world->seed, COUNT(choices))];
    for (int kind = 0; kind < 4; kind++) {
        struct visit visit = {.weight = 1 + (double)random_below(&world->seed, 100)};
        for (uint32_t i = 0; i < count; i++)
            if (!random_below(&world->seed, 3))
                PUSH(&world->arena, visit.fields, i);
        PUSH(&world->arena, visits->kinds, visit);
    }
    return add_struct(world, sizes, count);
}

static double count_lines(const struct record *record, const struct visit *visit, uint64_t start)
{
    bool touched[32] = {0};
    double lines = 0;
    EACH (const uint32_t, index, visit->fields) {
        const struct field *field = &record->fields[*index];
        for (uint64_t byte = field_offset(field); byte < field_end(field); byte++)
            touched[(start + byte) / LINE] = true;
    }
    for (size_t i = 0; i < COUNT(touched); i++)
        lines += touched[i];
    return lines;
}

START_TEST(the_meter_agrees_with_counting_at_every_start)
{
    struct world world;
    struct visits visits;
    world_start(&world);
    world.seed = (uint64_t)_i;
    const struct record *record = add_random_struct(&world, &visits);
    double expected = 0;
    EACH (const struct visit, visit, visits.kinds)
        for (uint64_t start = 0; start < LINE; start += 8)
            expected += visit->weight * count_lines(record, visit, start) / 8;
    struct meter meter = meter_create(&world.arena, record, &visits, LINE, 8, SIZE_MAX);
    ck_assert_double_eq_tol(meter_read(&meter, NULL), expected, 1e-6);
    arena_free(&world.arena);
}
END_TEST

static void check_candidate(const struct subject *subject, const struct candidate *candidate)
{
    uint32_t seen = 0;
    for (uint32_t i = 0; i < subject->record->field_count; i++)
        seen |= 1U << candidate->order[i];
    ck_assert_uint_eq(seen, (1U << subject->record->field_count) - 1);
    ck_assert_ptr_null(
        verdict_broken_pin(subject->verdict, subject->record, candidate->order, true));
    ck_assert(candidate->line_ratio < 1 || candidate->size < subject->record->size);
}

START_TEST(searched_orders_keep_pins_gain_and_repeat)
{
    size_t checked = 0;
    for (uint64_t seed = 0; seed < 300; seed++) {
        struct world world;
        struct visits visits;
        world_start(&world);
        world.seed = seed;
        const struct record *record = add_random_struct(&world, &visits);
        for (uint64_t pins = random_below(&world.seed, 4); pins; pins--) {
            struct pin pin = {.kind = (enum pin_kind)random_below(&world.seed, PIN_MAX_SIZE + 1)};
            pin.field = 1 + (uint32_t)random_below(&world.seed, record->field_count - 1);
            PUSH(&world.arena, world.verdicts[0].pins, pin);
        }
        struct subject subject = {record, &world.verdicts[0], &world.usage[0], &visits, LINE};
        candidates found = search_orders(&world.arena, &subject, true);
        candidates again = search_orders(&world.arena, &subject, true);
        ck_assert_uint_eq(found.len, again.len);
        for (size_t i = 0; i < found.len; i++, checked++) {
            check_candidate(&subject, &found.at[i]);
            ck_assert_mem_eq(found.at[i].order, again.at[i].order,
                             record->field_count * sizeof(uint32_t));
        }
        arena_free(&world.arena);
    }
    ck_assert_uint_gt(checked, 200);
}
END_TEST

START_TEST(one_stray_field_moves_and_no_other)
{
    struct world world;
    world_start(&world);
    add_struct(&world, (uint32_t[]){64, 64, 8, 56, 56, 8}, 6);
    begin_burst(&world, 1);
    for (uint64_t i = 0; i < 2000; i++) {
        use_field(&world, 0, HEAP + 256 * i, 2);
        use_field(&world, 0, HEAP + 256 * i, 5);
    }
    struct findings findings = advise(&world.evidence, ALL_CHANGES, NONE);
    ck_assert_uint_eq(findings.structs.at[0].advice.len, 1);
    const uint32_t expected[] = {0, 1, 2, 5, 3, 4};
    ck_assert_mem_eq(findings.structs.at[0].advice.at[0].plan.order, expected, sizeof expected);
    arena_free(&world.arena);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, fields_used_together_come_to_share_a_line);
    tcase_add_test(tests, blockers_and_the_set_of_changes_rule_out_advice);
    tcase_add_test(tests, the_declared_order_scores_one);
    tcase_add_test(tests, plain_pointers_move_with_the_field_they_land_in);
    tcase_add_test(tests, a_member_struct_moves_with_the_struct_around_it);
    tcase_add_loop_test(tests, shrinking_packs_an_array_but_not_small_nodes, 0, 2);
    tcase_add_loop_test(tests, short_bursts_give_the_miss_rate_of_the_whole_run, 0, 2);
    tcase_add_test(tests, greedy_follows_affinity_and_fills_holes_with_unused_fields);
    tcase_add_loop_test(tests, the_meter_agrees_with_counting_at_every_start, 0, 40);
    tcase_add_test(tests, searched_orders_keep_pins_gain_and_repeat);
    tcase_add_test(tests, one_stray_field_moves_and_no_other);
}
