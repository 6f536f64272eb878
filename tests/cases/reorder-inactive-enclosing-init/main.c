#include <stdio.h>
#include "types.h"

#ifdef SMALL
static slot_t slot = { "small", { 1, 2, 3 } };
#else
static slot_t slot;
#endif

int main(void)
{
    printf("%d %d %d\n", slot.entry.id, slot.entry.hits, slot.entry.cost);
    return 0;
}
