#include "supervise.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static const int stop_signals[] = {SIGINT, SIGQUIT, SIGTERM, SIGHUP};

/* A `kill` may come after the program has started and before we wait for signals. It is blocked
 * and sent again, so that forward_signals finds it. */
static void put_off(int number, siginfo_t *info, void *context)
{
    if (info->si_code != SI_USER)
        return;
    sigaddset(&((ucontext_t *)context)->uc_sigmask, number);
    kill(getpid(), number);
}

static bool has_ended(pid_t id)
{
    siginfo_t child = {0};
    return waitid(P_PID, (id_t)id, &child, WEXITED | WNOHANG | WNOWAIT) != 0 || child.si_pid;
}

/* The terminal signals the program itself; a `kill` may have been aimed at us alone. */
static void forward_signals(pid_t id)
{
    sigset_t awaited;
    sigemptyset(&awaited);
    sigaddset(&awaited, SIGCHLD);
    for (size_t i = 0; i < COUNT(stop_signals); i++)
        sigaddset(&awaited, stop_signals[i]);
    sigprocmask(SIG_BLOCK, &awaited, NULL);
    while (!has_ended(id)) {
        siginfo_t info;
        int number = sigwaitinfo(&awaited, &info);
        if (number > 0 && number != SIGCHLD && info.si_code == SI_USER && info.si_pid != id)
            kill(id, number);
    }
}

bool supervise(const struct process *process, struct outcome *outcome)
{
    /* The program would inherit a signal that is ignored or blocked, but not a handler. */
    struct sigaction before[COUNT(stop_signals)];
    struct sigaction survive = {.sa_sigaction = put_off, .sa_flags = SA_RESTART | SA_SIGINFO};
    sigfillset(&survive.sa_mask);
    sigset_t blocked;
    sigprocmask(SIG_BLOCK, NULL, &blocked);
    for (size_t i = 0; i < COUNT(stop_signals); i++)
        if (sigaction(stop_signals[i], NULL, &before[i]) == 0 && before[i].sa_handler != SIG_IGN)
            sigaction(stop_signals[i], &survive, NULL);
    signal(SIGCHLD, SIG_DFL);

    double start = clock_seconds();
    pid_t id;
    bool started = process_start(process, &id);
    if (started) {
        forward_signals(id);
        *outcome = process_wait(id);
        outcome->seconds = clock_seconds() - start;
    }
    /* Ignoring a signal discards one that is pending, which would end us before the save. */
    for (size_t i = 0; i < COUNT(stop_signals); i++) {
        signal(stop_signals[i], SIG_IGN);
        sigaction(stop_signals[i], &before[i], NULL);
    }
    sigprocmask(SIG_SETMASK, &blocked, NULL);
    return started;
}
