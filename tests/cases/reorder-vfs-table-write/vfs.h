#include <stddef.h>

struct vfs {
    void (*put)(const void *data, size_t size);
};

const struct vfs *vfs_find(int index);
