#include <stdio.h>
#include <pthread.h>

struct item {
    int id;
    int hits;
    int cost;
};

static void *worker(void *unused)
{
    static struct item it = { .id = 1, .hits = 2, .cost = 3 };

    (void)unused;
    return &it;
}

int main(void)
{
    pthread_t thread;
    void *result;

    pthread_create(&thread, NULL, worker, NULL);
    pthread_join(thread, &result);
    fwrite(result, 12, 1, stdout);
    return 0;
}
