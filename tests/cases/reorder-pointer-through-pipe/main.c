#include <stdio.h>
#include <unistd.h>

struct item {
    int id;
    int hits;
    int cost;
};

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    void *job = &it, *received;
    int ends[2];

    if (pipe(ends) || write(ends[1], &job, sizeof job) < 0)
        return 1;
    if (read(ends[0], &received, sizeof received) < 0)
        return 1;
    fwrite(received, sizeof it, 1, stdout);
    return 0;
}
