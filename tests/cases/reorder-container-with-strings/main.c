#include <stdio.h>
#include <string.h>

struct timer {
    long due;
    int fired;
};

struct slot {
    void *value;
};

static int count_dashes(const char *text)
{
    int count = 0;
    for (size_t i = 0; i < strlen(text); i++)
        count += text[i] == '-';
    return count;
}

int main(void)
{
    struct timer timer = {.due = 5, .fired = 1};
    char name[] = "a-b-c";
    struct slot timers = {&timer}, names = {name};
    const struct timer *back = timers.value;
    printf("%ld %d\n", back->due, count_dashes(names.value));
    return 0;
}
