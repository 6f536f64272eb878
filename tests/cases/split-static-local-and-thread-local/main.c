#include <stdio.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};
static _Thread_local struct req current;
static const struct req defaults = {NULL, 1, 2, 3};

static struct req *scratch(void)
{
    static struct req r;

    r.bytes++;
    return &r;
}

int main(void)
{
    current = defaults;
    scratch();
    current.bytes += scratch()->bytes;
    printf("%ld %ld\n", current.bytes, defaults.bytes);
    return 0;
}
