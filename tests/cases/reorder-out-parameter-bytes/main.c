#include <stddef.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static struct item current = { 1, 2, 3 };

static void get_blob(const void **data, size_t *size)
{
    *data = &current;
    *size = sizeof current;
}

int main(void)
{
    const void *data;
    size_t size;

    get_blob(&data, &size);
    fwrite(data, size, 1, stdout);
    return 0;
}
