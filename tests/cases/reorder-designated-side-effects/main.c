#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static int read_byte(const char **cursor)
{
    return *(*cursor)++;
}

int main(void)
{
    const char *in = "abc";
    struct item it = { .id = read_byte(&in), .hits = read_byte(&in), .cost = read_byte(&in) };

    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
