#include "suite.h"

/* Check has a macro of this name too. */
#undef fail

#include "advise/affinity.h"
#include "store/profile.h"
#include "store/sample.h"
#include "trace/weights.h"

/* A program with one struct of 8-byte fields, which are named by the letters. */
static struct program program_of(struct arena *arena, const char *root, const char *letters)
{
    struct program program = {.arena = arena, .root = root};
    uint32_t count = (uint32_t)strlen(letters);
    struct record record = {.name = "s",
                            .place = {arena_printf(arena, "%s/s.h", root), 1, 1},
                            .size = (uint64_t)8 * count,
                            .fields = NEW(arena, struct field, count),
                            .field_count = count};
    for (uint64_t i = 0; i < count; i++)
        record.fields[i] = (struct field){
            .name = arena_copy(arena, letters + i, 1), .offset_bits = 64 * i, .size = 8};
    PUSH(arena, program.types, (struct type){.size = 8, .kind = TYPE_INTEGER});
    PUSH(arena, program.records, record);
    return program;
}

/* A run with one probe for each field, and one burst. */
static struct run run_of(const struct program *program, double weight)
{
    struct run run = {.command = "app", .heap_end = UINT64_MAX};
    for (uint32_t i = 0; i < program->records.at[0].field_count; i++)
        PUSH(program->arena, run.probes,
             (struct probe){.function = "f", .width = 8, .access = ACCESS_READ});
    PUSH(program->arena, run.bursts, (struct burst){.weight = weight});
    return run;
}

static void use(struct arena *arena, struct run *run, uint64_t object, uint32_t field)
{
    PUSH(arena, run->bursts.at[0].events,
         (struct event){object + (uint64_t)8 * field, field, 8 * field});
}

START_TEST(affinity_needs_one_instance_and_one_time)
{
    struct arena arena = {0};
    struct program program = program_of(&arena, "/p", "abcd");
    struct run run = run_of(&program, 10);
    members paths[4] = {0};
    for (uint32_t i = 0; i < COUNT(paths); i++)
        PUSH(&arena, paths[i], (struct member){0, i});
    use(&arena, &run, 0x1000, 0);
    use(&arena, &run, 0x1000, 1);
    for (int i = 0; i < AFFINITY_WINDOW; i++)
        use(&arena, &run, 0x2000, 2);
    use(&arena, &run, 0x1000, 3);

    struct usage usage = {0};
    affinity_measure(&program, &run, paths, &usage);
    ck_assert_double_eq(usage.instances, 2);
    ck_assert_uint_eq(usage.affinities.len, 1);
    ck_assert_uint_eq(usage.affinities.at[0].first, 0);
    ck_assert_uint_eq(usage.affinities.at[0].second, 1);
    ck_assert_double_eq(usage.affinities.at[0].weight, 10);
    arena_free(&arena);
}

START_TEST(bursts_of_one_phase_share_its_weight)
{
    struct tally first = {0, 100}, second = {1, 50};
    tallies bursts[] = {{&first, 1, 1}, {&first, 1, 1}, {&second, 1, 1}};
    double weights[3];
    fit_weights(bursts, 3, (double[]){1000, 4000}, 2, weights);
    ck_assert_double_eq_tol(weights[0], 5, 1e-9);
    ck_assert_double_eq_tol(weights[1], 5, 1e-9);
    ck_assert_double_eq_tol(weights[2], 80, 1e-9);
}

START_TEST(events_survive_encoding)
{
    struct arena arena = {0};
    struct burst burst = {0}, decoded = {0};
    uint64_t seed = 1;
    for (uint32_t i = 0; i < 5000; i++) {
        struct event regular = {(uint64_t)64 * i, i % 3, 8};
        struct event wild = {random_below(&seed, UINT64_MAX), (uint32_t)random_below(&seed, 300),
                             (uint32_t)random_below(&seed, UINT32_MAX)};
        PUSH(&arena, burst.events, random_below(&seed, 8) ? regular : wild);
    }
    struct text bytes = {.arena = &arena};
    sample_encode_events(&bytes, &burst, 300);
    ck_assert(sample_decode_events(&arena, &bytes, 300, &decoded));
    ck_assert_uint_eq(decoded.events.len, burst.events.len);
    ck_assert_mem_eq(decoded.events.at, burst.events.at, burst.events.len * sizeof(struct event));
    ck_assert(!sample_decode_events(&arena, &bytes, 3, &decoded));
    arena_free(&arena);
}

/* Two runs of "abc" in /p, each with 5 reads of c, an edge from a to c, and three allocations. */
static struct store *store_with_runs(struct arena *arena)
{
    struct store *store = store_open(":memory:");
    struct program program = program_of(arena, "/p", "abc");
    struct run run = run_of(&program, 1);
    use(arena, &run, 0x1000, 2);
    PUSH(arena, run.heap_log, (struct heap_step){0x1020, 24, 10, -32, 2, 1, 0});
    PUSH(arena, run.heap_log, (struct heap_step){0x1000, 0, 20, 0, 1, 1, NONE});
    PUSH(arena, run.heap_log, (struct heap_step){0x1020, 16, 30, 0, 1, 1, 0});
    struct usage usage = {.fields = NEW(arena, struct field_usage, 3)};
    PUSH(arena, usage.lines, (struct line_usage){{"/p/app.c", 7, 1}, "f", 2, 5, 0});
    PUSH(arena, usage.affinities, (struct affinity){0, 2, 3});
    for (int i = 0; i < 2; i++)
        ck_assert(store_add_run(store, &program, &run, &usage));
    return store;
}

START_TEST(runs_load_in_a_copy_of_the_project)
{
    struct arena arena = {0};
    struct store *store = store_with_runs(&arena);
    struct program program = program_of(&arena, "/copy", "abc");
    struct profile profile;
    ck_assert(store_load_profile(store, &program, &profile));
    ck_assert_uint_eq(profile.runs.len, 2);
    ck_assert_double_eq(profile.usage[0].fields[2].reads, 10);
    ck_assert_str_eq(profile.usage[0].lines.at[0].place.file, "/copy/app.c");

    const struct run *run = &profile.runs.at[0];
    ck_assert_uint_eq(run->probes.at[2].record, 0);
    ck_assert_uint_eq(run->bursts.at[0].events.at[0].address, 0x1010);
    ck_assert_uint_eq(run->allocations.len, 3);
    ck_assert_uint_eq(run->allocations.at[0].died, 30);
    ck_assert_uint_eq(run->allocations.at[1].died, 20);
    ck_assert_uint_eq(run->allocations.at[2].died, UINT64_MAX);
    store_close(store);
    arena_free(&arena);
}

START_TEST(counts_follow_their_fields_to_a_new_layout)
{
    struct arena arena = {0};
    struct store *store = store_with_runs(&arena);
    struct program program = program_of(&arena, "/p", "cab");
    struct profile profile;
    ck_assert(store_load_profile(store, &program, &profile));
    ck_assert_double_eq(profile.usage[0].fields[0].reads, 10);
    ck_assert_uint_eq(profile.usage[0].affinities.at[0].first, 0);
    ck_assert_uint_eq(profile.usage[0].affinities.at[0].second, 1);
    ck_assert_double_eq(profile.usage[0].affinities.at[0].weight, 6);
    ck_assert_uint_eq(profile.runs.at[0].probes.at[2].record, NONE);
    store_close(store);
    arena_free(&arena);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, affinity_needs_one_instance_and_one_time);
    tcase_add_test(tests, bursts_of_one_phase_share_its_weight);
    tcase_add_test(tests, events_survive_encoding);
    tcase_add_test(tests, runs_load_in_a_copy_of_the_project);
    tcase_add_test(tests, counts_follow_their_fields_to_a_new_layout);
}
