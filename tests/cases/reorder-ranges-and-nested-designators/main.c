#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct shelf {
    struct item row[2];
    int count;
};

static struct item spare[4] = { [0 ... 2] = { 1, 2, 3 }, [3].hits = 5, 6 };
static struct shelf shelf = { .row[1] = { 7, 8, 9, }, 2 };

int main(void)
{
    struct item pick = shelf.count ? (struct item){ 4, (5), sizeof(char[6]) } : spare[0];

    printf("%d %d %d\n", spare[2].id, spare[2].hits, spare[2].cost);
    printf("%d %d %d\n", spare[3].id, spare[3].hits, spare[3].cost);
    printf("%d %d %d\n", shelf.row[1].id, shelf.row[1].hits, shelf.row[1].cost);
    printf("%d %d %d\n", pick.id, pick.hits, pick.cost);
    return 0;
}
