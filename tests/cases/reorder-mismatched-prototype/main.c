#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

int checksum(const struct item *it);

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };

    printf("%d\n", checksum(&it));
    return 0;
}
