#include <stddef.h>
#include <stdio.h>
#include <string.h>

struct item {
    int id;
    int hits;
    int cost;
};

static char storage[64];

static void put(size_t index, const void *element, size_t size)
{
    memcpy(storage + index * size, element, size);
}

static void get(size_t index, void *element, size_t size)
{
    memcpy(element, storage + index * size, size);
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    void *in = &it, *out;

    put(1, &in, sizeof in);
    get(1, &out, sizeof out);
    fwrite(out, sizeof it, 1, stdout);
    return 0;
}
