/* A signal may come between the translation of an address and its use, so a handler must leave the
 * table as it is. Handlers therefore run past the cache, on a heap that is brought up to date. */
#include "scratchpad.h"

#include <signal.h>

typedef void plain_handler(int);

/* The program's own, for the signals that lead to `dispatch`. */
static struct sigaction actions[NSIG];

static void hold_signals(sigset_t *mask)
{
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, mask);
}

static void dispatch(int number, siginfo_t *info, void *context)
{
    sigset_t mask;
    struct interruption interruption;
    hold_signals(&mask);
    cf_scratchpad_suspend(&interruption);
    struct sigaction action = actions[number];
    sigprocmask(SIG_SETMASK, &mask, NULL);
    if (action.sa_flags & SA_SIGINFO)
        action.sa_sigaction(number, info, context);
    else
        action.sa_handler(number);
    /* The return from the signal restores the mask. */
    hold_signals(NULL);
    cf_scratchpad_resume(&interruption);
}

/* Puts `dispatch` in front of whatever handler the C library has just been given. */
static void interpose(int number)
{
    struct sigaction action;
    if (sigaction(number, NULL, &action) != 0 || action.sa_sigaction == dispatch)
        return;
    actions[number] = action;
    if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN)
        return;
    action.sa_sigaction = dispatch;
    action.sa_flags |= SA_SIGINFO;
    sigaction(number, &action, NULL);
}

int cf_scratchpad_sigaction(int number, const void *action, void *old)
{
    struct sigaction wanted, before;
    sigset_t mask;
    cf_scratchpad_memmove(&wanted, action, action ? sizeof wanted : 0);
    hold_signals(&mask);
    int status = sigaction(number, action ? &wanted : NULL, &before);
    if (status == 0 && before.sa_sigaction == dispatch)
        before = actions[number];
    else if (status == 0 && actions[number].sa_flags & SA_RESETHAND)
        before.sa_flags &= actions[number].sa_flags | ~SA_SIGINFO;
    if (status == 0 && action)
        interpose(number);
    sigprocmask(SIG_SETMASK, &mask, NULL);
    cf_scratchpad_memmove(old, &before, old && status == 0 ? sizeof before : 0);
    return status;
}

static plain_handler *install(plain_handler *(*by)(int, plain_handler *), int number,
                              plain_handler *handler)
{
    sigset_t mask;
    hold_signals(&mask);
    struct sigaction before = {.sa_handler = by(number, handler)};
    if (before.sa_sigaction == dispatch)
        before = actions[number];
    if (before.sa_handler != SIG_ERR)
        interpose(number);
    sigprocmask(SIG_SETMASK, &mask, NULL);
    return before.sa_handler;
}

plain_handler *cf_scratchpad_signal(int number, plain_handler *handler)
{
    return install(signal, number, handler);
}

/* What `signal` stands for in strict ISO C. */
plain_handler *cf_scratchpad_sysv_signal(int number, plain_handler *handler)
{
    return install(sysv_signal, number, handler);
}
