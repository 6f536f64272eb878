#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct item totals = { 1, 2, 3 };
int first_counter(void);

int main(void)
{
    printf("%d\n", first_counter());
    return 0;
}
