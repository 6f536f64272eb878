#include <stdio.h>
#include <pthread.h>

struct item {
    int id;
    int hits;
    int cost;
};

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    pthread_key_t key;

    pthread_key_create(&key, NULL);
    pthread_setspecific(key, &it);
    fwrite(pthread_getspecific(key), sizeof it, 1, stdout);
    return 0;
}
