#include <stdio.h>

struct item {
    struct item *next;
    long hits;
    long cost;
};

int main(void)
{
    struct item a = { NULL, 2, 3 };
    struct item *head = NULL;
    void *slot = &head;
    struct item *tail = slot;

    tail->next = &a;
    printf("%ld\n", head ? head->hits : -1);
    return 0;
}
