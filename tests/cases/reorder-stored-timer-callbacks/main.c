#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

struct timer {
    void (*fire)(void *);
    void *argument;
};

static void timer_set(struct timer *t, void (*fire)(void *), void *argument)
{
    t->fire = fire;
    t->argument = argument;
}

static void hit(void *argument)
{
    struct item *p = argument;

    p->hits++;
}

static void tick(void *argument)
{
    ++*(long *)argument;
}

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    long ticks = 0;
    struct timer timers[2];

    timer_set(&timers[0], hit, &it);
    timer_set(&timers[1], tick, &ticks);
    for (int i = 0; i < 2; i++)
        timers[i].fire(timers[i].argument);
    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return 0;
}
