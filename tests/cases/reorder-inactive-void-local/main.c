#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    const void *record = &it;

#ifdef JOURNAL
    fwrite(record, 12, 1, stdout);
#endif
    printf("%d\n", record != NULL);
    return 0;
}
