#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#define container_of(p, type, member) ((type *)((char *)(p) - offsetof(type, member)))

struct link {
    struct link *next;
};

struct timer {
    long due;
    const char *name;
    long armed;
    struct link link;
};

int main(void)
{
    struct link *wheel = NULL;

    for (int i = 0; i < 3; i++) {
        struct timer *t = calloc(1, sizeof *t);
        t->name = "retransmit";
        t->armed = i;
        t->link.next = wheel;
        wheel = &t->link;
    }
    while (wheel) {
        struct timer *t = container_of(wheel, struct timer, link);
        wheel = wheel->next;
        printf("%s %ld\n", t->name, t->armed);
        free(t);
    }
    return 0;
}
