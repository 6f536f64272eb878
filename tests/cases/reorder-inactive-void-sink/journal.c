#include <stddef.h>
#include <stdio.h>

void touch(const void *object, size_t size)
{
#ifdef JOURNAL
    fwrite(object, size, 1, stdout);
#else
    (void)object;
    (void)size;
#endif
}
