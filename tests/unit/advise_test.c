/* The advisor against made-up structs and runs. */
#include "search_trial.h"
#include "suite.h"
#undef fail /* Check and base/diag.h both define it */

#include "advise/advise.h"
#include "advise/greedy.h"
#include "advise/meter.h"
#include "advise/replay.h"
#include "advise/splits.h"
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
                                                    .memory_latency = 200,
                                                    .transfer_latency = 100}};
    PUSH(&world->arena, world->program.types, (struct type){.kind = TYPE_INTEGER});
    PUSH(&world->arena, world->evidence.profile.runs, (struct run){.heap_end = UINT64_MAX});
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
    PUSH(&world->arena, run->probes,
         (struct probe){.record = record, .width = 1, .access = ACCESS_READ});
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
    if (!order)
        return replay(&sample, &world->evidence.machine, NULL, NULL);
    struct plan plan = {.record = 0, .changes = CHANGE_BIT(CHANGE_REORDER), .order = order};
    struct shape shape = shape_of(&world->arena, world->program.records.at, world->verdicts, &plan);
    struct placement placement = placement_create(&world->arena, &sample, 0, &shape, NULL);
    return replay(&sample, &world->evidence.machine, &placement, NULL);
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
    struct findings findings = advise(&world.evidence, CHANGE_BIT(CHANGE_REORDER), NONE);
    const struct finding *finding = &findings.structs.at[0];
    ck_assert_int_eq(finding->outlook, OUTLOOK_ADVISED);
    const struct advice *advice = &finding->advice.at[0];
    ck_assert_double_eq_tol(advice->miss_ratio, 1.0 / 3, 0.02);
    ck_assert_double_eq_tol(finding->blocks.pressure / advice->blocks.pressure, 3, 0.05);
    ck_assert_double_eq_tol(finding->blocks.utilisation, 1.0 / LINE, 1e-9);
    ck_assert_uint_eq(advice->reason.fields.len, 3);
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
    ck_assert_uint_eq(findings.structs.at[0].advice.len, 0);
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
            pin.earlier = (uint32_t)random_below(&world.seed, pin.field);
            PUSH(&world.arena, world.verdicts[0].pins, pin);
        }
        struct sharing sharing = {0};
        struct subject subject = {record,  &world.verdicts[0], &world.usage[0], &visits, LINE,
                                  &sharing};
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
    struct findings findings = advise(&world.evidence, CHANGE_BIT(CHANGE_REORDER), NONE);
    ck_assert_uint_eq(findings.structs.at[0].advice.len, 1);
    const uint32_t expected[] = {0, 1, 2, 5, 3, 4};
    ck_assert_mem_eq(findings.structs.at[0].advice.at[0].plan.order, expected, sizeof expected);
    arena_free(&world.arena);
}
END_TEST

static void allocate(struct world *world, uint64_t address, uint64_t size)
{
    PUSH(&world->arena, the_run(world)->allocations,
         (struct allocation){.address = address, .size = size});
}

static double score_plan(struct world *world, struct plan plan)
{
    return advise_score(&world->evidence, plan).structs.at[0].advice.at[0].miss_ratio;
}

/* Each node has two lines; its hot part is a quarter of one, but only in a pool. */
START_TEST(a_split_of_nodes_gains_only_with_a_pool)
{
    struct world world;
    world_start(&world);
    add_struct(&world, (uint32_t[]){8, 112}, 2);
    begin_burst(&world, 1);
    for (uint64_t i = 0; i < 4000; i++) {
        allocate(&world, HEAP + 128 * i, 120);
        use_field(&world, 0, HEAP + 128 * i, 0);
    }
    struct plan plan = {.changes = CHANGE_BIT(CHANGE_SPLIT), .is_cold = (bool[]){false, true}};
    ck_assert_double_eq_tol(score_plan(&world, plan), 0.25, 0.01);
    PUSH(&world.arena, world.verdicts[0].blockers, (struct blocker){.changes = POOL_CHANGES});
    ck_assert_double_eq_tol(score_plan(&world, plan), 1, 0.01);
    arena_free(&world.arena);
}
END_TEST

START_TEST(a_cold_access_also_reads_the_hot_part)
{
    struct world world;
    world_start(&world);
    add_struct(&world, (uint32_t[]){56, 64, 8}, 3);
    allocate(&world, HEAP, 128 * UINT64_C(4000));
    begin_burst(&world, 1);
    for (uint64_t i = 0; i < 4000; i++)
        use_field(&world, 0, HEAP + 128 * i, 1);
    struct plan plan = {.changes = CHANGE_BIT(CHANGE_SPLIT),
                        .is_cold = (bool[]){false, true, true}};
    ck_assert_double_eq_tol(score_plan(&world, plan), 2, 0.01);
    arena_free(&world.arena);
}
END_TEST

/* Blocks of 32 bytes alternate with untouched nodes, and close up to two on a line. */
START_TEST(the_heap_closes_up_behind_a_pool)
{
    struct world world;
    world_start(&world);
    add_struct(&world, (uint32_t[]){8, 80}, 2);
    begin_burst(&world, 1);
    use_field(&world, 0, HEAP, 0);
    for (uint64_t i = 0; i < 4000; i++) {
        allocate(&world, HEAP + 128 * i, 88);
        allocate(&world, HEAP + 128 * i + 96, 24);
        add_event(&world, NONE, HEAP + 128 * i + 96, 0);
    }
    ck_assert_double_eq_tol(score_plan(&world, (struct plan){.changes = CHANGE_BIT(CHANGE_POOL)}),
                            0.5, 0.01);
    arena_free(&world.arena);
}
END_TEST

/* 64 lists of 500 nodes, which were allocated in turn. */
static void build_lists(struct world *world)
{
    world_start(world);
    add_struct(world, (uint32_t[]){8, 8}, 2)->fields[0].type = 1;
    PUSH(&world->arena, world->program.types, (struct type){.kind = TYPE_POINTER, .target = 2});
    PUSH(&world->arena, world->program.types, (struct type){.kind = TYPE_RECORD, .record = 0});
    begin_burst(world, 1);
    for (uint64_t i = 0; i < UINT64_C(64) * 500; i++) {
        uint64_t node = HEAP + 32 * (i % 500 * 64 + i / 500);
        allocate(world, node, 16);
        use_field(world, 0, node, 1);
        use_field(world, 0, node, 0);
    }
}

START_TEST(near_is_advised_for_lists_and_named_when_blocked)
{
    struct world world;
    build_lists(&world);
    struct finding finding = advise(&world.evidence, ALL_CHANGES, NONE).structs.at[0];
    ck_assert_uint_eq(finding.advice.at[0].plan.changes, CHANGE_BIT(CHANGE_NEAR));
    ck_assert_uint_eq(finding.advice.at[0].link, 0);
    ck_assert_double_eq_tol(finding.advice.at[0].miss_ratio, 0.25, 0.02);

    PUSH(&world.arena, world.verdicts[0].blockers, (struct blocker){.changes = POOL_CHANGES});
    finding = advise(&world.evidence, ALL_CHANGES, NONE).structs.at[0];
    ck_assert_uint_eq(finding.advice.len, 0);
    ck_assert_uint_eq(finding.forgone.at[0].plan.changes, CHANGE_BIT(CHANGE_NEAR));
    arena_free(&world.arena);
}
END_TEST

START_TEST(links_that_keep_changing_get_no_hints)
{
    struct world world;
    build_lists(&world);
    world.usage[0].fields = (struct field_usage[]){{1e6, 1e6}, {1e6, 32000}};
    struct findings findings = advise(&world.evidence, CHANGE_BIT(CHANGE_NEAR), NONE);
    ck_assert_uint_eq(findings.structs.at[0].advice.len, 0);
    arena_free(&world.arena);
}
END_TEST

START_TEST(advised_splits_keep_pins)
{
    size_t checked = 0;
    for (uint64_t seed = 0; seed < 500; seed++) {
        struct world world;
        struct visits visits;
        world_start(&world);
        world.seed = seed;
        const struct record *record = add_random_struct(&world, &visits);
        struct pin pin = {.kind = (enum pin_kind)random_below(&world.seed, PIN_MAX_SIZE + 1)};
        pin.field = 1 + (uint32_t)random_below(&world.seed, record->field_count - 1);
        PUSH(&world.arena, world.verdicts[0].pins, pin);
        struct subject subject = {record, world.verdicts, world.usage, &visits, LINE, NULL};
        cold_sets found = splits_find(&world.arena, &subject);
        EACH (bool *const, is_cold, found)
            ck_assert_ptr_null(verdict_split_pin(world.verdicts, *is_cold, true));
        checked += found.len;
        arena_free(&world.arena);
    }
    ck_assert_uint_gt(checked, 100);
}
END_TEST

/* A thread that keeps using one field of the one object, from `start` to `start + 10`. */
static void add_thread(struct world *world, uint32_t field, enum access access, uint64_t start)
{
    struct run *run = the_run(world);
    uint32_t thread = (uint32_t)run->bursts.len;
    PUSH(&world->arena, run->bursts,
         (struct burst){.thread = thread, .start = start, .end = start + 10, .weight = 1});
    for (int i = 0; i < 2000; i++) {
        use_field(world, 0, HEAP, field);
        LAST(run->probes).access = access;
    }
}

START_TEST(rivals_are_parted_for_every_start)
{
    struct world world;
    world_start(&world);
    const struct record *record = add_struct(&world, (uint32_t[]){8, 8, 8, 24, 32, 16, 40}, 7);
    add_thread(&world, 0, ACCESS_WRITE, 0);
    add_thread(&world, 1, ACCESS_WRITE, 0);
    add_thread(&world, 2, ACCESS_READ, 0);
    struct finding finding = advise(&world.evidence, ALL_CHANGES, NONE).structs.at[0];
    ck_assert_uint_eq(finding.sharing.writers.len, 2);
    ck_assert_uint_eq(finding.sharing.read_mostly.at[0], 2);
    ck_assert_uint_eq(finding.advice.len, 1);
    uint64_t bits[7];
    layout_compute(record, finding.advice.at[0].plan.order, bits);
    for (uint64_t start = 0; start < LINE; start += 8)
        for (int i = 0; i < 3; i++)
            ck_assert_uint_ne((start + bits[i] / 8) / LINE, (start + bits[(i + 1) % 3] / 8) / LINE);
    arena_free(&world.arena);
}
END_TEST

/* The run's object starts on a line, which parts the two fields; one 16 bytes on would not. */
START_TEST(rivals_that_only_luck_kept_apart_are_parted)
{
    struct world world;
    world_start(&world);
    add_struct(&world, (uint32_t[]){56, 8, 8, 64}, 4);
    add_thread(&world, 1, ACCESS_WRITE, 0);
    add_thread(&world, 2, ACCESS_WRITE, 0);
    struct finding finding = advise(&world.evidence, ALL_CHANGES, NONE).structs.at[0];
    ck_assert_uint_eq(finding.advice.len, 1);
    ck_assert_uint_eq(finding.advice.at[0].crowded.len, 0);
    arena_free(&world.arena);
}
END_TEST

START_TEST(only_threads_that_run_together_are_rivals)
{
    struct world world;
    bool are_together = _i;
    world_start(&world);
    add_struct(&world, (uint32_t[]){8, 8}, 2);
    add_thread(&world, 0, ACCESS_WRITE, 0);
    add_thread(&world, 1, ACCESS_WRITE, are_together ? 5 : 100);
    struct finding finding = advise(&world.evidence, ALL_CHANGES, NONE).structs.at[0];
    ck_assert_uint_eq(finding.sharing.crowded.len, (are_together ? 2 : 0));
    ck_assert_uint_eq(finding.advice.len, 0);
    arena_free(&world.arena);
}
END_TEST

START_TEST(a_field_may_pass_one_that_has_an_after_pin)
{
    struct world world;
    world_start(&world);
    add_struct(&world, (uint32_t[]){8, 112, 128, 8}, 4);
    PUSH(&world.arena, world.verdicts[0].pins,
         (struct pin){.kind = PIN_AFTER, .field = 2, .earlier = 1});
    begin_burst(&world, 1);
    for (uint64_t i = 0; i < 2000; i++) {
        use_field(&world, 0, HEAP + 256 * i, 0);
        use_field(&world, 0, HEAP + 256 * i, 3);
    }
    struct findings findings = advise(&world.evidence, CHANGE_BIT(CHANGE_REORDER), NONE);
    ck_assert_double_eq_tol(findings.structs.at[0].advice.at[0].miss_ratio, 0.5, 0.01);
    arena_free(&world.arena);
}
END_TEST

START_TEST(the_search_is_near_the_optimum_and_beats_simple_orders)
{
    uint64_t seed = (uint64_t)_i;
    struct trial trial = search_trial(seed, 2 + (uint32_t)(seed % 7));
    ck_assert_double_le(trial.found, 1.01 * trial.optimum);
    ck_assert_double_le(trial.found, trial.best_simple + 1e-9);
    trial = search_trial(seed, 9 + (uint32_t)(seed % 12));
    ck_assert_double_le(trial.found, trial.best_simple + 1e-9);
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
    tcase_add_test(tests, a_split_of_nodes_gains_only_with_a_pool);
    tcase_add_test(tests, a_cold_access_also_reads_the_hot_part);
    tcase_add_test(tests, the_heap_closes_up_behind_a_pool);
    tcase_add_test(tests, near_is_advised_for_lists_and_named_when_blocked);
    tcase_add_test(tests, links_that_keep_changing_get_no_hints);
    tcase_add_test(tests, advised_splits_keep_pins);
    tcase_add_test(tests, rivals_are_parted_for_every_start);
    tcase_add_test(tests, rivals_that_only_luck_kept_apart_are_parted);
    tcase_add_test(tests, a_field_may_pass_one_that_has_an_after_pin);
    tcase_add_loop_test(tests, only_threads_that_run_together_are_rivals, 0, 2);
    tcase_add_loop_test(tests, the_search_is_near_the_optimum_and_beats_simple_orders, 0, 70);
}
