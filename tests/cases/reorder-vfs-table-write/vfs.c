#include <stddef.h>
#include <stdio.h>
#include "vfs.h"

static void null_put(const void *data, size_t size)
{
    (void)data;
    (void)size;
}

static void stdio_put(const void *data, size_t size)
{
    fwrite(data, 1, size, stdout);
}

static const struct vfs drivers[] = { { null_put }, { stdio_put } };

const struct vfs *vfs_find(int index)
{
    return drivers + index;
}
