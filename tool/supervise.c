#include "supervise.h"

#include <signal.h>
#include <sys/wait.h>

static const int stop_signals[] = {SIGINT, SIGQUIT, SIGTERM, SIGHUP};

static void do_nothing(int number)
{
    (void)number;
}

static bool has_ended(pid_t id)
{
    siginfo_t child = {0};
    return waitid(P_PID, (id_t)id, &child, WEXITED | WNOHANG | WNOWAIT) != 0 || child.si_pid;
}

/* The terminal signals the program itself; a `kill` may have been aimed at us alone. */
static void forward_signals(pid_t id)
{
    sigset_t awaited, before;
    sigemptyset(&awaited);
    sigaddset(&awaited, SIGCHLD);
    for (size_t i = 0; i < COUNT(stop_signals); i++)
        sigaddset(&awaited, stop_signals[i]);
    sigprocmask(SIG_BLOCK, &awaited, &before);
    while (!has_ended(id)) {
        siginfo_t info;
        int number = sigwaitinfo(&awaited, &info);
        if (number > 0 && number != SIGCHLD && info.si_code == SI_USER && info.si_pid != id)
            kill(id, number);
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
}

bool supervise(const struct process *process, struct outcome *outcome)
{
    /* The program would inherit a signal that is ignored or blocked, but not a handler. */
    struct sigaction before[COUNT(stop_signals)];
    const struct sigaction survive = {.sa_handler = do_nothing, .sa_flags = SA_RESTART};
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
    for (size_t i = 0; i < COUNT(stop_signals); i++)
        sigaction(stop_signals[i], &before[i], NULL);
    return started;
}
