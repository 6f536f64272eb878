#include <stdio.h>
#include <string.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct pair {
    int first;
    int second;
};

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    struct item *in = &it;
    struct pair *out;
    unsigned char queue[sizeof in];

    memcpy(queue, &in, sizeof in);
    memcpy(&out, queue, sizeof out);
    printf("%d\n", out->first);
    return 0;
}
