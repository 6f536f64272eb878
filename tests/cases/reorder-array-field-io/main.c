#include <stddef.h>
#include <stdio.h>
#include <string.h>

struct item {
    int id;
    char name[16];
    int hits;
    int cost;
};

int main(void)
{
    struct item it = { 1, "disk", 2, 3 };
    size_t used = strlen(it.name);

    snprintf(it.name + used, sizeof it.name - used, "-%d\n", it.id);
    fwrite(it.name, 1, strlen(it.name), stdout);
    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
