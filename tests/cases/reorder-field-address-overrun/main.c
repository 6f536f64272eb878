#include <stddef.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static void emit(const void *data, size_t size)
{
    fwrite(data, 1, size, stdout);
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    emit(&it.hits, 2 * sizeof(int));
    return 0;
}
