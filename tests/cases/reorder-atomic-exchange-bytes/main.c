#include <stdio.h>
#include <stdatomic.h>

struct item {
    int id;
    int hits;
    int cost;
};

static void *mailbox;

int main(void)
{
    static struct item it = { .id = 1, .hits = 2, .cost = 3 };

    __atomic_store_n(&mailbox, &it, __ATOMIC_RELEASE);
    fwrite(__atomic_exchange_n(&mailbox, NULL, __ATOMIC_ACQUIRE), 12, 1, stdout);
    return 0;
}
