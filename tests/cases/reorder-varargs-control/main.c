#include <stdarg.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

enum operation { GET_STATS, SET_NAME };

static void control(int operation, ...)
{
    va_list ap;

    va_start(ap, operation);
    if (operation == GET_STATS)
        va_arg(ap, struct item *)->hits = 42;
    else
        puts(va_arg(ap, const char *));
    va_end(ap);
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    control(GET_STATS, &it);
    control(SET_NAME, "main");
    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
