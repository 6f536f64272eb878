#include "suite.h"

#include "base/hash.h"
#include "rewrite/diff.h"

#include <stdlib.h>

enum { MOST_LINES = 40 };

/* `before` may be NULL. */
static const char *diff_of(struct arena *arena, const char *name, const char *before,
                           const char *after)
{
    struct text old = {.arena = arena}, new = {.arena = arena}, out = {.arena = arena};
    text_puts(&old, before ? before : "");
    text_puts(&new, after);
    bool differs = diff_unified(&out, name, before ? &old : NULL, &new);
    ck_assert(differs == (out.len > 0));
    return text_string(&out);
}

static const struct {
    const char *name, *before, *after, *diff;
} examples[] = {
    {"f", "a\n", "a\n", ""},
    {"f", NULL, "a\n", "--- /dev/null\n+++ b/f\n@@ -0,0 +1,1 @@\n+a\n"},
    {"f", "a\n", "", "--- a/f\n+++ b/f\n@@ -1,1 +0,0 @@\n-a\n"},
    {"f g", "a\r\n", "b\r\n", "--- a/f g\t\n+++ b/f g\t\n@@ -1,1 +1,1 @@\n-a\r\n+b\r\n"},
    {"f", "a", "a\n", "--- a/f\n+++ b/f\n@@ -1,1 +1,1 @@\n-a\n\\ No newline at end of file\n+a\n"},
    {"f", "x\n1\n2\n3\n4\n5\n6\ny\n", "1\n2\n3\n4\n5\n6\n",
     "--- a/f\n+++ b/f\n@@ -1,8 +1,6 @@\n-x\n 1\n 2\n 3\n 4\n 5\n 6\n-y\n"},
    {"f", "x\n1\n2\n3\n4\n5\n6\n7\ny\n", "1\n2\n3\n4\n5\n6\n7\n",
     "--- a/f\n+++ b/f\n@@ -1,4 +1,3 @@\n-x\n 1\n 2\n 3\n@@ -6,4 +5,3 @@\n 5\n 6\n 7\n-y\n"},
};

START_TEST(prints_the_unified_format)
{
    struct arena arena = {0};
    ck_assert_str_eq(diff_of(&arena, examples[_i].name, examples[_i].before, examples[_i].after),
                     examples[_i].diff);
    arena_free(&arena);
}
END_TEST

/* In the rest of this file a line is one letter, and so two bytes. */
static const char *random_lines(struct arena *arena, uint64_t *state, const char *model)
{
    struct text out = {.arena = arena};
    uint64_t count = random_below(state, MOST_LINES), letters = 2 + random_below(state, 6);
    while (count--) {
        bool copies = *model && random_below(state, 10);
        text_printf(&out, "%c\n", copies ? *model : 'a' + (int)random_below(state, letters));
        model += copies ? 2 : 0;
    }
    return text_string(&out);
}

static size_t fewest_changes(const char *a, const char *b)
{
    size_t common[MOST_LINES][MOST_LINES] = {{0}}, n = strlen(a) / 2, m = strlen(b) / 2;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < m; j++)
            common[i + 1][j + 1] =
                a[2 * i] == b[2 * j] ? common[i][j] + 1 : MAX(common[i][j + 1], common[i + 1][j]);
    return n + m - 2 * common[n][m];
}

/* Applies the diff with no tolerance, and counts the lines that it adds and removes. */
static const char *patched(struct arena *arena, const char *before, const char *diff,
                           size_t *changes)
{
    struct text out = {.arena = arena};
    size_t at = 0;
    for (const char *line = strstr(diff, "@@"); line && *line; line = strchr(line, '\n') + 1) {
        if (*line == '@') {
            size_t first = strtoul(line + strlen("@@ -"), NULL, 10), start = 2 * MAX(first, 1) - 2;
            ck_assert_uint_ge(start, at);
            text_add(&out, before + at, start - at);
            at = start;
            continue;
        }
        if (*line != '+' && before[at] != line[1])
            ck_abort_msg("this does not apply:\n%s", diff);
        text_add(&out, line + 1, *line == '-' ? 0 : 2);
        at += *line == '+' ? 0 : 2;
        *changes += *line != ' ';
    }
    text_puts(&out, before + at);
    return text_string(&out);
}

START_TEST(random_diffs_apply_and_are_shortest)
{
    struct arena arena = {0};
    uint64_t state = 1;
    for (int round = 0; round < 3000; round++) {
        const char *before = random_lines(&arena, &state, "");
        const char *after = random_lines(&arena, &state, round % 2 ? before : "");
        size_t changes = 0;
        ck_assert_str_eq(patched(&arena, before, diff_of(&arena, "f", before, after), &changes),
                         after);
        ck_assert_uint_eq(changes, fewest_changes(before, after));
    }
    arena_free(&arena);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, prints_the_unified_format, 0, COUNT(examples));
    tcase_add_test(tests, random_diffs_apply_and_are_shortest);
}
