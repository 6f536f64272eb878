#include "suite.h"

#include "base/hash.h"
#include "tune/candidates.h"
#include "tune/relocate.h"
#include "tune/shims.h"
#include "tune/tuner.h"

#include <math.h>

static struct arena arena;

static void free_arena(void)
{
    arena_free(&arena);
}

static double uniform(uint64_t *seed)
{
    return ((double)random_below(seed, 1U << 30) + 0.5) / (1U << 30);
}

/* A machine with jitter, slow drift, and now and then a run that something else holds up. */
struct machine_noise {
    double jitter, drift, stall_chance;
};

static const struct machine_noise machines[] = {{0.01, 0, 0}, {0.1, 0.01, 0}, {0.03, 0.01, 0.05}};

static double noisy(uint64_t *seed, struct machine_noise noise, size_t tick)
{
    double normal = sqrt(-2 * log(uniform(seed))) * cos(2 * M_PI * uniform(seed));
    double stall = uniform(seed) < noise.stall_chance ? 1 + 3 * uniform(seed) : 1;
    return exp(noise.jitter * normal + noise.drift * (double)tick) * stall;
}

/* Takes pairs in random order until there is a ruling. `misses` is set if any look is wrong. */
static enum ruling simulate(uint64_t seed, struct machine_noise noise, const double *speedups,
                            size_t inputs, bool *misses)
{
    double times[2][2][MOST_PAIRS];
    enum ruling ruling = RULING_OPEN;
    *misses = false;
    for (size_t pairs = 1; pairs <= MOST_PAIRS && ruling == RULING_OPEN; pairs++) {
        struct interval intervals[2];
        for (size_t i = 0; i < inputs; i++) {
            size_t turn = random_below(&seed, 2);
            times[i][0][pairs - 1] = noisy(&seed, noise, 2 * pairs + turn);
            times[i][1][pairs - 1] = noisy(&seed, noise, 2 * pairs + 1 - turn) / speedups[i];
            if (!is_look(pairs))
                continue;
            intervals[i] = speedup_of(&(samples){times[i][0], pairs, 0},
                                      &(samples){times[i][1], pairs, 0}, risk_per_look(inputs));
            *misses |= intervals[i].low > speedups[i] || intervals[i].high < speedups[i];
        }
        if (is_look(pairs))
            ruling = rule_on(intervals, inputs);
    }
    return ruling;
}

enum { TRIALS = 1000 };

static size_t count_kept(struct machine_noise noise, const double *speedups, size_t inputs)
{
    size_t kept = 0;
    bool misses;
    for (uint64_t seed = 0; seed < TRIALS; seed++)
        kept += simulate(hash_mix(seed, 1), noise, speedups, inputs, &misses) == RULING_GAIN;
    return kept;
}

START_TEST(student_bounds_match_the_tables)
{
    ck_assert_double_eq_tol(student_bound(1, 0.05), 12.706, 0.001);
    ck_assert_double_eq_tol(student_bound(2, 0.05), 4.303, 0.001);
    ck_assert_double_eq_tol(student_bound(3, 0.001), 12.924, 0.001);
    ck_assert_double_eq_tol(student_bound(10, 0.01), 3.169, 0.001);
    ck_assert_double_eq_tol(student_bound(29, 0.001), 3.659, 0.001);
    ck_assert_double_eq_tol(student_bound(120, 0.05), 1.980, 0.001);
}
END_TEST

START_TEST(an_interval_is_worked_out_on_logarithms)
{
    /* The ratios are 1, 2 and 4: their logarithms have a mean and a deviation of log 2. */
    samples before = {(double[]){3, 2, 8}, 3, 0}, after = {(double[]){3, 1, 2, 99}, 4, 0};
    struct interval speedup = speedup_of(&before, &after, 0.05);
    ck_assert_uint_eq(speedup.pairs, 3);
    ck_assert_double_eq_tol(speedup.estimate, 2, 1e-9);
    ck_assert_double_eq_tol(speedup.high, 2 * pow(2, 4.3027 / sqrt(3)), 0.001);
    ck_assert_double_eq_tol(speedup.low * speedup.high, 4, 1e-9);
    ck_assert_double_eq(median_of(&after), 2.5);
    before.len = 1;
    speedup = speedup_of(&before, &after, 0.05);
    ck_assert_int_eq(rule_on(&speedup, 1), RULING_OPEN);
}
END_TEST

START_TEST(no_gain_is_not_kept)
{
    ck_assert_uint_le(count_kept(machines[_i], (double[]){1}, 1), 3);
}
END_TEST

START_TEST(a_clear_gain_is_kept)
{
    ck_assert_uint_ge(count_kept(machines[_i], (double[]){1.15}, 1), TRIALS - 5);
}
END_TEST

START_TEST(a_gain_does_not_pay_for_a_loss_on_another_input)
{
    ck_assert_uint_le(count_kept(machines[_i], (double[]){8.9, 0.94}, 2), 1);
}
END_TEST

START_TEST(an_input_that_does_not_care_is_no_obstacle)
{
    /* On the noisiest machine, even the most pairs cannot always rule out a loss of 5%. */
    size_t least = machines[_i].jitter < 0.1 ? TRIALS * 95 / 100 : TRIALS * 70 / 100;
    ck_assert_uint_ge(count_kept(machines[_i], (double[]){1.5, 1}, 2), least);
}
END_TEST

START_TEST(the_intervals_hold_over_all_looks)
{
    size_t wrong = 0;
    for (uint64_t seed = 0; seed < TRIALS; seed++) {
        bool misses;
        simulate(hash_mix(seed, 2), machines[_i], (double[]){1.02}, 1, &misses);
        wrong += misses;
    }
    /* One in a hundred, and room for the luck of the draw. */
    ck_assert_uint_le(wrong, 17);
}
END_TEST

/* Its times go up and down by 3%, in step with `phase`. */
static struct variant *entrant(struct tuner *tuner, double speedup, size_t patch_size, size_t phase)
{
    struct variant *variant = variant_add(tuner, (candidates){0});
    variant->fate = FATE_OPEN;
    variant->patch.len = patch_size;
    variant->timings[0].speedup.estimate = speedup;
    for (size_t round = 0; round < 10; round++)
        PUSH(&arena, variant->timings[0].seconds, ((round + phase) % 2 ? 1.03 : 0.97) / speedup);
    return variant;
}

START_TEST(the_smallest_patch_wins_among_equals)
{
    struct tune_request request = {.runs.len = 1};
    struct tune_result result = {0};
    struct tuner tuner = {.arena = &arena, .request = &request, .result = &result};
    entrant(&tuner, 2.0, 900, 0);
    struct variant *equal_and_small = entrant(&tuner, 1.98, 300, 1);
    entrant(&tuner, 1.5, 100, 1);
    /* Close, but slower in every single round. */
    entrant(&tuner, 1.95, 200, 0);
    ck_assert_ptr_eq(race_winner(&tuner), equal_and_small);
}
END_TEST

static struct text text_of(const char *string)
{
    struct text text = {.arena = &arena};
    text_puts(&text, string);
    return text;
}

static size_t differs(const char *first, const char *second, const char *candidate)
{
    struct transcript transcript = {0};
    struct text outputs[] = {text_of(first), text_of(second), text_of(candidate)};
    transcript_learn(&arena, &transcript, &outputs[0]);
    transcript_learn(&arena, &transcript, &outputs[1]);
    return transcript_compare(&transcript, &outputs[2]);
}

START_TEST(only_lines_that_vary_are_ignored)
{
    const char *first = "a\n1 ms\nb\n", *second = "a\n2 ms\nb\n";
    ck_assert_uint_eq(differs(first, second, "a\n3 ms\nb\n"), 0);
    ck_assert_uint_eq(differs(first, second, "a\n3 ms\nc\n"), 3);
    ck_assert_uint_eq(differs(first, second, "b\n3 ms\na\n"), 1);
    ck_assert_uint_eq(differs(first, second, "a\n3 ms\nb"), 3);
    ck_assert_uint_eq(differs(first, second, "a\n"), 2);
    ck_assert_uint_eq(differs(first, second, "a\n3 ms\nb\nmore\n"), 4);
    ck_assert_uint_eq(differs("", "", "surprise\n"), 1);
}
END_TEST

START_TEST(output_of_varying_length_is_matched_by_text)
{
    const char *first = "tick\ntick\nsum 7\nsum 7\n", *second = "tick\nsum 7\nsum 7\n";
    ck_assert_uint_eq(differs(first, second, "tick\ntick\ntick\nsum 7\nsum 7\n"), 0);
    ck_assert_uint_eq(differs(first, second, "tick\nsum 7\nsum 8\n"), 4);
}
END_TEST

static const char *moved(const char *from, const char *string)
{
    struct folder_move move = {.to = "/new"};
    folder_move_add(&arena, &move, from);
    struct relocation relocation = relocation_of_move(&move);
    return relocate_string(&arena, &relocation, string);
}

START_TEST(only_whole_paths_are_moved)
{
    ck_assert_str_eq(moved("/src", "/src -I/src/a X=\"/src\" -Wl,-rpath,/src:/src @/src/r"),
                     "/new -I/new/a X=\"/new\" -Wl,-rpath,/new:/new @/new/r");
    ck_assert_str_eq(moved("/src", "-DD=\\\"/src/d\\\" -isystem/src /src/src"),
                     "-DD=\\\"/new/d\\\" -isystem/new /new/src");
    const char *others = "lib/src ./src /usr/src /src2 /src.old $(top)/src \"$top\"/src ${t}/src "
                         "@top@/src -Ilib/src -I../src */src http://src";
    ck_assert_str_eq(moved("/src", others), others);
    ck_assert_str_eq(moved("/my app", "'/my app' /my\\ app/a /my$ app/b"), "'/new' /new/a /new/b");
}
END_TEST

START_TEST(pickled_strings_get_their_new_length)
{
    static const char before[] = "\x80\x04\x95\x10\0\0\0\0\0\0\0]\x94(\x8c\x06/old/aK.e.";
    static const char after[] = "\x80\x04]\x94(X\x08\0\0\0/newer/aK.e.";
    struct folder_move move = {.to = "/newer"};
    folder_move_add(&arena, &move, "/old");
    struct relocation relocation = relocation_of_move(&move);
    struct text content = {.arena = &arena};
    text_add(&content, before, sizeof before - 1);
    struct text result = relocate_content(&arena, &relocation, &content);
    ck_assert_uint_eq(result.len, sizeof after - 1);
    ck_assert_mem_eq(result.bytes, after, result.len);
    while (--content.len > 2)
        ck_assert_ptr_eq(relocate_content(&arena, &relocation, &content).bytes, content.bytes);
}
END_TEST

START_TEST(compilers_are_known_by_name)
{
    strings yes = strings_split(&arena, "cc gcc clang gcc-12 clang-19 gcc-4.9", ' ');
    strings no = strings_split(
        &arena, "g++ clang++ gcc-ar-12 clang-tidy cc1 distcc ccache arm-none-eabi-gcc 12", ' ');
    EACH (const char *, name, yes)
        ck_assert_msg(is_compiler_name(*name), "%s", *name);
    EACH (const char *, name, no)
        ck_assert_msg(!is_compiler_name(*name), "%s", *name);
}
END_TEST

START_TEST(layouts_are_paired_with_allocators)
{
    cJSON *report = cJSON_Parse(
        "{\"structs\": [{\"name\": \"a\", \"file\": \"x.c\", \"advice\": ["
        "{\"change\": \"pool\", \"order\": [], \"cold\": [], \"miss_ratio\": 0.8},"
        "{\"change\": \"split\", \"order\": [\"k\", \"n\"], \"cold\": [\"c\"], \"miss_ratio\": 0.5}"
        "]}, {\"name\": \"b\", \"file\": \"x.c\", \"line\": 7, \"advice\": ["
        "{\"change\": \"near\", \"miss_ratio\": 0.6}]},"
        "{\"name\": \"b\", \"file\": \"x.c\", \"line\": 9, \"advice\": []}]}");
    candidates found = candidates_from_advice(&arena, report);
    cJSON_Delete(report);
    const char *expected[] = {"x.c:a --order=k,n --cold=c --pool", "x.c:a --order=k,n --cold=c",
                              "x.c:7:b --near", "x.c:a --pool"};
    ck_assert_uint_eq(found.len, COUNT(expected));
    for (size_t i = 0; i < COUNT(expected); i++) {
        strings words = candidate_arguments(&arena, &found.at[i]);
        ck_assert_str_eq(strings_join(&arena, &words, " "), expected[i]);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, free_arena);
    tcase_add_test(tests, student_bounds_match_the_tables);
    tcase_add_test(tests, an_interval_is_worked_out_on_logarithms);
    tcase_add_loop_test(tests, no_gain_is_not_kept, 0, COUNT(machines));
    tcase_add_loop_test(tests, a_clear_gain_is_kept, 0, COUNT(machines));
    tcase_add_loop_test(tests, a_gain_does_not_pay_for_a_loss_on_another_input, 0, COUNT(machines));
    tcase_add_loop_test(tests, an_input_that_does_not_care_is_no_obstacle, 0, COUNT(machines));
    tcase_add_loop_test(tests, the_intervals_hold_over_all_looks, 0, COUNT(machines));
    tcase_add_test(tests, the_smallest_patch_wins_among_equals);
    tcase_add_test(tests, only_lines_that_vary_are_ignored);
    tcase_add_test(tests, output_of_varying_length_is_matched_by_text);
    tcase_add_test(tests, only_whole_paths_are_moved);
    tcase_add_test(tests, pickled_strings_get_their_new_length);
    tcase_add_test(tests, compilers_are_known_by_name);
    tcase_add_test(tests, layouts_are_paired_with_allocators);
}
