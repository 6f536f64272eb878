#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

#define SHOW(e) printf("%s = %d\n", #e, e)

int main(void)
{
    SHOW(((struct item){ 1, 2, 3 }).cost);
    return 0;
}
