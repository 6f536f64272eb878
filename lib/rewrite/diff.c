/* A shortest line diff in linear space (Myers, "An O(ND) Difference Algorithm", section 4b). */
#include "rewrite/diff.h"

#include "base/hash.h"

enum { CONTEXT = 3 };

struct line {
    const char *text;
    size_t length; /* with its line end, if it has one */
    uint64_t hash;
    bool changed;
};

typedef VEC(struct line) lines;

/* Lines a[0..n) against b[0..m). */
struct region {
    struct line *a, *b;
    long n, m;
};

static lines split_lines(struct arena *arena, const struct text *text)
{
    lines all = {0};
    for (size_t at = 0; text && at < text->len; at += LAST(all).length) {
        const char *start = text->bytes + at, *end = memchr(start, '\n', text->len - at);
        size_t length = end ? (size_t)(end - start) + 1 : text->len - at;
        PUSH(arena, all, (struct line){start, length, hash_bytes(0, start, length), false});
    }
    /* A sentinel, so that even an empty file has an array. */
    PUSH(arena, all, (struct line){0});
    all.len--;
    return all;
}

static bool same(const struct line *a, const struct line *b)
{
    return a->hash == b->hash && a->length == b->length && !memcmp(a->text, b->text, a->length);
}

/* Extends diagonal k by one edit and then by all the lines that match. Returns how far it got. */
static long extend(struct region r, long *reach, long d, long k, bool backwards)
{
    long x = k == -d || (k != d && reach[k - 1] < reach[k + 1]) ? reach[k + 1] : reach[k - 1] + 1;
    while (
        x < r.n && x - k < r.m && x >= k &&
        (backwards ? same(&r.a[r.n - 1 - x], &r.b[r.m - 1 - (x - k)]) : same(&r.a[x], &r.b[x - k])))
        x++;
    return reach[k] = x;
}

/* A point on a shortest path, where the searches from both ends meet. */
static void find_middle(struct region r, long *forward, long *backward, long *x, long *y)
{
    long delta = r.n - r.m;
    forward[1] = backward[1] = 0;
    for (long d = 0;; d++) {
        for (long k = -d; k <= d; k += 2) {
            *x = extend(r, forward, d, k, false);
            *y = *x - k;
            if (delta % 2 && labs(delta - k) < d && *x + backward[delta - k] >= r.n)
                return;
        }
        for (long k = -d; k <= d; k += 2) {
            *x = r.n - extend(r, backward, d, k, true);
            *y = *x - (delta - k);
            if (delta % 2 == 0 && labs(delta - k) <= d && forward[delta - k] >= *x)
                return;
        }
    }
}

static void mark_changes(struct region r, long *forward, long *backward)
{
    for (; r.n && r.m && same(r.a, r.b); r.n--, r.m--)
        r.a++, r.b++;
    while (r.n && r.m && same(&r.a[r.n - 1], &r.b[r.m - 1]))
        r.n--, r.m--;
    long x = 0, y = 0;
    if (r.n && r.m)
        find_middle(r, forward, backward, &x, &y);
    if (x >= 0 && y >= 0 && x <= r.n && y <= r.m && x + y > 0 && x + y < r.n + r.m) {
        mark_changes((struct region){r.a, r.b, x, y}, forward, backward);
        mark_changes((struct region){r.a + x, r.b + y, r.n - x, r.m - y}, forward, backward);
        return;
    }
    for (long i = 0; i < r.n; i++)
        r.a[i].changed = true;
    for (long i = 0; i < r.m; i++)
        r.b[i].changed = true;
}

static void print_line(struct text *out, const char *mark, const struct line *line)
{
    text_puts(out, mark);
    text_add(out, line->text, line->length);
    if (line->text[line->length - 1] != '\n')
        text_puts(out, "\n\\ No newline at end of file\n");
}

static void print_hunk(struct text *out, struct region hunk, size_t a_line, size_t b_line)
{
    text_printf(out, "@@ -%zu,%ld +%zu,%ld @@\n", a_line + (hunk.n > 0), hunk.n,
                b_line + (hunk.m > 0), hunk.m);
    for (long i = 0, j = 0; i < hunk.n || j < hunk.m;) {
        if (i < hunk.n && hunk.a[i].changed) {
            print_line(out, "-", &hunk.a[i++]);
        } else if (j < hunk.m && hunk.b[j].changed) {
            print_line(out, "+", &hunk.b[j++]);
        } else {
            print_line(out, " ", &hunk.a[i++]);
            j++;
        }
    }
}

static void print_hunks(struct text *out, const lines *a, const lines *b)
{
    for (size_t i = 0, j = 0; i < a->len || j < b->len;) {
        if (!a->at[i].changed && !b->at[j].changed) {
            i++, j++;
            continue;
        }
        size_t before = MIN(MIN(i, j), CONTEXT), a_start = i - before, b_start = j - before;
        size_t quiet = 0;
        while ((i < a->len || j < b->len) && quiet <= (size_t)2 * CONTEXT) {
            if (a->at[i].changed)
                i++, quiet = 0;
            else if (b->at[j].changed)
                j++, quiet = 0;
            else
                i++, j++, quiet++;
        }
        size_t excess = quiet > CONTEXT ? quiet - CONTEXT : 0;
        print_hunk(out,
                   (struct region){a->at + a_start, b->at + b_start, (long)(i - excess - a_start),
                                   (long)(j - excess - b_start)},
                   a_start, b_start);
    }
}

static void compare(struct arena *arena, lines a, lines b)
{
    size_t most = a.len + b.len + 2;
    mark_changes((struct region){a.at, b.at, (long)a.len, (long)b.len},
                 NEW(arena, long, 2 * most + 1) + most, NEW(arena, long, 2 * most + 1) + most);
}

uint32_t diff_old_line(const struct text *before, const struct text *after, uint32_t line)
{
    struct arena scratch = {0};
    lines a = split_lines(&scratch, before), b = split_lines(&scratch, after);
    compare(&scratch, a, b);
    size_t i = 0;
    for (size_t j = 0; j < MIN(line, b.len); j++) {
        while (!b.at[j].changed && a.at[i].changed)
            i++;
        i += !b.at[j].changed || a.at[i].changed;
    }
    arena_free(&scratch);
    return (uint32_t)MAX(i, 1);
}

bool diff_unified(struct text *out, const char *name, const struct text *before,
                  const struct text *after)
{
    if (before && before->len == after->len &&
        !memcmp(text_string(before), text_string(after), after->len))
        return false;
    struct arena scratch = {0};
    lines a = split_lines(&scratch, before), b = split_lines(&scratch, after);
    compare(&scratch, a, b);

    /* patch reads a name with blanks only up to a tab. */
    const char *tab = strchr(name, ' ') ? "\t" : "";
    if (before)
        text_printf(out, "--- a/%s%s\n", name, tab);
    else
        text_puts(out, "--- /dev/null\n");
    text_printf(out, "+++ b/%s%s\n", name, tab);
    print_hunks(out, &a, &b);
    arena_free(&scratch);
    return true;
}
