#include <stdio.h>

#define GUARDED_BY(lock)
#define UNUSED __attribute__((unused))

struct item {
    /* Identity. */
    int id;
    int (*score)(int hits,
                 int cost);

    /* Statistics. */
    int hits GUARDED_BY(mutex); /* since start */
    UNUSED int debug_id;
    _Alignas(8) int cost GUARDED_BY(mutex);
};

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
