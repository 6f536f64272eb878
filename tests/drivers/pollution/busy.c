/* Threads that allocate large blocks in every way, give them to system calls, protect their pages,
 * take signals and fork. It must print the same with and without the shim. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { THREADS = 2, SIZE = 256 << 10, PAGE = 4096 };

static int rounds, zeros;
static _Atomic int signals;

static void require(int holds)
{
    if (!holds)
        abort();
}

static void count_signal(int number)
{
    signals += number == SIGUSR1;
}

/* Leaves none of the block in the caches, as a stream larger than they are would. */
static void flush(const char *block, size_t size)
{
#ifdef __SSE2__
    for (size_t i = 0; i < size; i += 64)
        __builtin_ia32_clflush(block + i);
#endif
}

static uint64_t stream(int round)
{
    errno = EDOM;
    unsigned char *block = calloc(1, SIZE);
    require(block && errno == EDOM && !block[SIZE - 1] && malloc_usable_size(block) >= SIZE);
    uint64_t sum = round;
    for (size_t i = 0; i < SIZE; i++)
        block[i] = (unsigned char)(sum = sum * 31 + i);
    require(read(zeros, block, SIZE / 2) == SIZE / 2);
    if (round % 5 == 4)
        block = realloc(block, 2 * SIZE);
    sum += block[SIZE / 2 - 1] + block[SIZE - 1];
    flush((char *)block, SIZE);
    free(block);
    return sum;
}

static void guard_a_page(void)
{
    void *block;
    require(!posix_memalign(&block, PAGE, SIZE) && (uintptr_t)block % PAGE == 0);
    memset(block, 1, SIZE);
    require(!mprotect(block, PAGE, PROT_NONE) && !raise(SIGUSR1));
    require(!mprotect(block, PAGE, PROT_READ | PROT_WRITE));
    free(block);
}

static void *work(void *result)
{
    for (int round = 0; round < rounds; round++) {
        *(uint64_t *)result += stream(round);
        if (round % 16 == 0)
            guard_a_page();
    }
    return NULL;
}

int main(int argc, char **argv)
{
    pthread_t threads[THREADS];
    uint64_t sums[THREADS] = {0};
    int status;
    rounds = argc > 1 ? atoi(argv[1]) : 100;
    zeros = open("/dev/zero", O_RDONLY);
    signal(SIGUSR1, count_signal);
    for (int i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, work, &sums[i]);
    for (int i = 0; i < 5; i++) {
        if (!fork())
            _exit(stream(i) % 100);
        wait(&status);
        printf("%d ", WEXITSTATUS(status));
    }
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    printf("%llu %d\n", (unsigned long long)(sums[0] + sums[1]), signals);
    return 0;
}
