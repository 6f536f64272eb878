#include <sys/uio.h>

struct item {
    int id;
    int hits;
    int cost;
};

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    struct iovec parts[] = { { "item", 4 }, { &it, sizeof it } };

    return writev(1, parts, 2) < 0;
}
