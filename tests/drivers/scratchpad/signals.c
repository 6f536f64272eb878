/* Timer signals interrupt work on the heap. Their handlers call the C library, use the heap, and
 * jump out. */
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

enum { CELLS = 5000 };

struct __attribute__((packed)) cell {
    char gap[3];
    unsigned long value;
};

static volatile int *ticks;
static sigjmp_buf way_out;

static void tick(int number)
{
    *ticks += write(2, (const void *)ticks, 0) == 0 && number == SIGALRM;
}

static void leave(int number, siginfo_t *info, void *context)
{
    siglongjmp(way_out, info->si_signo == number && context ? 1 : 2);
}

static void set_timer(long interval)
{
    setitimer(ITIMER_REAL, &(struct itimerval){{0, interval}, {0, interval}}, NULL);
}

/* Each round undoes itself, so the sum does not depend on their number. */
static unsigned long work(struct cell *cells, int least_ticks)
{
    unsigned long sum = 0;
    for (int i = 0; i < CELLS; i++)
        cells[i].value += i;
    for (int round = 0; round < 4 || round % 2 || *ticks < least_ticks; round++)
        for (int i = 0; i < CELLS; i++)
            cells[i * 77 % CELLS].value += round % 2 ? -i : i;
    for (int i = 0; i < CELLS; i++)
        sum = sum * 31 + cells[i].value;
    return sum;
}

int main(void)
{
    struct cell *cells = calloc(CELLS, sizeof *cells);
    struct sigaction *action = calloc(2, sizeof *action);
    ticks = calloc(1, sizeof *ticks);
    void (*(*volatile install)(int, void (*)(int)))(int) = signal;
    signal(SIGALRM, tick);
    printf("%d\n", install(SIGALRM, tick) == tick);
    set_timer(1000);
    printf("%lu\n", work(cells, 200));
    set_timer(0);

    *action = (struct sigaction){.sa_sigaction = leave, .sa_flags = SA_SIGINFO};
    sigaction(SIGALRM, action, action + 1);
    printf("%d %d\n", action[1].sa_handler == tick, action[1].sa_flags & SA_SIGINFO);
    if (sigsetjmp(way_out, 1) == 0)
        for (set_timer(1000);;)
            ++*ticks;
    signal(SIGALRM, SIG_IGN);
    printf("%lu\n", work(cells, 0));

    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = tick, .sa_flags = SA_RESETHAND}, NULL);
    raise(SIGUSR1);
    sigaction(SIGUSR1, NULL, action);
    printf("%d %d\n", action->sa_handler == SIG_DFL, action->sa_flags & SA_SIGINFO);
    return 0;
}
