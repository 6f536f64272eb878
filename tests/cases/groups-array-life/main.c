#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    short id;
    double score;
    char *label;
    unsigned is_odd : 1, : 2, rank : 4;
} row;

static void *xrealloc(void *old, size_t size)
{
    void *memory = realloc(old, size);
    if (!memory)
        abort();
    return memory;
}

static int by_score(const void *a, const void *b)
{
    const row *x = a, *y = b;
    return (x->score > y->score) - (x->score < y->score);
}

int main(void)
{
    row *rows = NULL, *spare = malloc(sizeof *spare);
    size_t count = 0;
    for (int i = 0; i < 5000; i++) {
        rows = xrealloc(rows, ++count * sizeof *rows);
        memset(&rows[i], 0, sizeof *rows);
        rows[i].id = (short)i;
        rows[i].score = i * 37 % 101;
        rows[i].is_odd = i & 1;
        rows[i].label = i == 77 ? strdup("found") : NULL;
    }
    memmove(rows, rows + 1, --count * sizeof *rows);
    *spare = rows[76];
    qsort(rows, count, sizeof *rows, by_score);
    const row *match = bsearch(spare, rows, count, sizeof *rows, by_score);
    printf("%g %g %s %d %d\n", rows[count - 1].score, match->score, spare->label, spare->is_odd,
           spare->rank);
    free(spare->label);
    free(spare);
    free(rows);
    return 0;
}
