#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct buffer {
    char *data;
    size_t used;
};

static void append(struct buffer *b, const void *data, size_t size)
{
    b->data = realloc(b->data, b->used + size);
    memcpy(b->data + b->used, data, size);
    b->used += size;
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    struct buffer out = { NULL, 0 };

    append(&out, &it, sizeof it);
    fwrite(out.data, 1, out.used, stdout);
    free(out.data);
    return 0;
}
