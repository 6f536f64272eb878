#include <stdio.h>
#include <stdlib.h>

struct row {
    int key;
    char note[40];
};

static size_t cf_count = 3;

static int by_key(const void *a, const void *b)
{
    return ((const struct row *)a)->key - ((const struct row *)b)->key;
}

int main(void)
{
    struct row *rows = calloc(3, sizeof *rows);
    for (int i = 0; i < 3; i++) {
        rows[i].key = -i;
        rows[i].note[0] = (char)('a' + i);
    }
    qsort(rows, cf_count, sizeof *rows, by_key);
    printf("%d %s\n", rows->key, rows->note);
    free(rows);
    return 0;
}
