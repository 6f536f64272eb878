/* A program with one struct for each rule of `cachefit check`. An argument makes a cold field hot.
 */
#include "server.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum { SESSIONS = 4096, BUCKETS = 1024, SAMPLES = 8192 };

static struct stats stats;
static struct session *table[BUCKETS];
static pthread_barrier_t start;

static void *receive(void *rounds)
{
    pthread_barrier_wait(&start);
    for (long i = 0; i < *(long *)rounds; i++)
        atomic_fetch_add(&stats.received, 1);
    return NULL;
}

static void *transmit(void *rounds)
{
    pthread_barrier_wait(&start);
    for (long i = 0; i < *(long *)rounds; i++)
        atomic_fetch_add(&stats.sent, 1);
    return NULL;
}

static long look_up(long key, int audits)
{
    for (struct session *s = table[key % BUCKETS]; s; s = s->next)
        if (s->key == key && s->state && (!audits || ++s->closed_at))
            return ++s->hits;
    return 0;
}

int main(int argc, char **argv)
{
    struct config config = {.verbose = argc > 1 && *argv[1], .limit = 3000000};
    long sum = 0, rounds = config.limit;
    int audits = config.verbose;
    for (long key = 0; key < SESSIONS; key++) {
        struct session *s = calloc(1, sizeof *s);
        s->key = key;
        s->state = 1;
        s->next = table[key % BUCKETS];
        table[key % BUCKETS] = s;
    }
    struct sample *samples = calloc(SAMPLES, sizeof *samples);
    for (long i = 0; i < 300000; i++) {
        struct sample *sample = &samples[i % SAMPLES];
        sample->value += sample->weight + (float)sample->count++;
        sum += look_up(i * 7919 % SESSIONS, audits);
    }
    pthread_t in, out;
    pthread_barrier_init(&start, NULL, 2);
    pthread_create(&in, NULL, receive, &rounds);
    pthread_create(&out, NULL, transmit, &rounds);
    pthread_join(in, NULL);
    pthread_join(out, NULL);
    printf("%ld\n", sum);
    return 0;
}
