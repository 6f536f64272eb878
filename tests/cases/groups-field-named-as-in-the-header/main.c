#include <stdio.h>
#include <stdlib.h>

struct point {
    int x, y;
};

static struct {
    size_t cf_size;
} config = {.cf_size = 4};

static int cf_verbose = 1;

int main(void)
{
    struct point *all = calloc(config.cf_size, sizeof *all);
    all[3].y = cf_verbose;
    printf("%d\n", all[3].x + all[3].y);
    free(all);
    return 0;
}
