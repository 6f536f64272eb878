#include "vfs.h"

struct item {
    int id;
    int hits;
    int cost;
};

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    vfs_find(1)->put(&it, sizeof it);
    return 0;
}
