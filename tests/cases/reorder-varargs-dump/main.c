#include <stdarg.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static void vtrace(int size, va_list ap)
{
    const unsigned char *bytes = va_arg(ap, const void *);

    for (int i = 0; i < size; i++)
        printf("%02x", bytes[i]);
}

static void trace(int size, ...)
{
    va_list ap, copy;

    va_start(ap, size);
    va_copy(copy, ap);
    vtrace(size, copy);
    va_end(copy);
    va_end(ap);
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    trace(sizeof it, (void *)&it);
    return 0;
}
