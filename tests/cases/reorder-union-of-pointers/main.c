#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

union value {
    struct item *item;
    const unsigned char *bytes;
};

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    union value v;

    v.item = &it;
    printf("%d\n", v.bytes[4] + v.bytes[8] * 10);
    return 0;
}
