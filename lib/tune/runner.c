#include "tune/runner.h"

#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static const int stop_signals[] = {SIGINT, SIGQUIT, SIGTERM, SIGHUP, SIGPIPE};

static indexes list_children(struct arena *arena)
{
    struct text list;
    file_try_read(arena, arena_printf(arena, "/proc/self/task/%d/children", (int)getpid()), &list);
    strings words = strings_split(arena, text_string(&list), ' ');
    indexes children = {0};
    EACH (const char *, word, words)
        PUSH(arena, children, (uint32_t)strtoul(*word, NULL, 10));
    return children;
}

void runner_open(struct runner *runner, struct arena *arena, double seconds)
{
    *runner =
        (struct runner){.deadline = clock_seconds() + seconds, .inherited = list_children(arena)};
    sigemptyset(&runner->stop_signals);
    for (size_t i = 0; i < COUNT(stop_signals); i++) {
        struct sigaction action;
        if (sigaction(stop_signals[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&runner->stop_signals, stop_signals[i]);
    }
    sigset_t blocked = runner->stop_signals;
    sigaddset(&blocked, SIGCHLD);
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &blocked, &runner->old_mask);
    /* Ninja and daemons leave their process group. As orphans they now become our children. */
    prctl(PR_SET_CHILD_SUBREAPER, 1);
}

void runner_close(struct runner *runner)
{
    prctl(PR_SET_CHILD_SUBREAPER, 0);
    if (runner->stop_signal)
        raise(runner->stop_signal);
    sigprocmask(SIG_SETMASK, &runner->old_mask, NULL);
}

double runner_time_left(const struct runner *runner)
{
    return runner->deadline - clock_seconds();
}

static void await_signal(struct runner *runner, const sigset_t *signals, double seconds)
{
    struct timespec wait = {.tv_sec = (time_t)seconds};
    wait.tv_nsec = (long)((seconds - (double)wait.tv_sec) * 1e9);
    int number = sigtimedwait(signals, NULL, &wait);
    if (number > 0 && number != SIGCHLD)
        runner->stop_signal = number;
}

bool runner_must_stop(struct runner *runner)
{
    await_signal(runner, &runner->stop_signals, 0);
    return runner->stop_signal || runner_time_left(runner) <= 0;
}

static bool reopen(int descriptor, const char *path, int flags)
{
    int opened = open(path, flags, 0666);
    return opened == descriptor ||
           (opened >= 0 && dup2(opened, descriptor) >= 0 && close(opened) == 0);
}

static _Noreturn void become(const struct runner *runner, const struct process *process)
{
    const int create = O_WRONLY | O_CREAT | O_TRUNC | O_APPEND;
    struct arena arena = {0};
    char **arguments = NEW(&arena, char *, process->arguments.len + 1);
    memcpy(arguments, process->arguments.at, process->arguments.len * sizeof *arguments);
    EACH (const char *, pair, process->environment)
        putenv(arena_strdup(&arena, *pair));
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    sigprocmask(SIG_SETMASK, &runner->old_mask, NULL);
    if (reopen(STDIN_FILENO, "/dev/null", O_RDONLY) &&
        reopen(STDOUT_FILENO, process->output, create) &&
        reopen(STDERR_FILENO, process->errors, create) && chdir(process->folder) == 0)
        execv(arguments[0], arguments);
    fprintf(stderr, "cannot run '%s': %s\n", arguments[0], strerror(errno));
    _exit(127);
}

static bool has_ended(pid_t id)
{
    siginfo_t child = {0};
    return waitid(P_PID, (id_t)id, &child, WEXITED | WNOHANG | WNOWAIT) != 0 || child.si_pid;
}

static enum ending await_end(struct runner *runner, pid_t id, double until)
{
    sigset_t awaited = runner->stop_signals;
    sigaddset(&awaited, SIGCHLD);
    while (!has_ended(id)) {
        if (runner_must_stop(runner))
            return ENDING_STOPPED;
        double left = MIN(until, runner->deadline) - clock_seconds();
        if (left <= 0 && until < runner->deadline)
            return ENDING_HUNG;
        await_signal(runner, &awaited, MAX(left, 0));
    }
    return ENDING_EXITED;
}

static bool is_inherited(const struct runner *runner, uint32_t id)
{
    EACH (const uint32_t, child, runner->inherited)
        if (*child == id)
            return true;
    return false;
}

/* Each orphan that ends hands its own children to us. */
static void end_orphans(const struct runner *runner)
{
    struct arena scratch = {0};
    for (bool found = true; found;) {
        found = false;
        indexes children = list_children(&scratch);
        EACH (const uint32_t, child, children)
            if (!is_inherited(runner, *child) && kill((pid_t)*child, SIGKILL) == 0)
                found |= waitpid((pid_t)*child, NULL, 0) > 0;
    }
    arena_free(&scratch);
}

enum ending runner_run(struct runner *runner, const struct process *process, double limit,
                       struct outcome *outcome)
{
    *outcome = (struct outcome){.status = 127};
    if (runner_must_stop(runner))
        return ENDING_STOPPED;
    /* Not posix_spawn: its child counts all of our resident memory into its own peak. */
    double start = clock_seconds();
    pid_t id = fork();
    if (id == 0)
        become(runner, process);
    if (id < 0)
        return ENDING_EXITED;
    setpgid(id, id);
    enum ending ending = await_end(runner, id, start + limit);
    double seconds = clock_seconds() - start;
    /* Until the child is reaped, no other group can have its number. */
    kill(-id, SIGKILL);
    kill(id, SIGKILL);
    *outcome = process_wait(id);
    outcome->seconds = seconds;
    end_orphans(runner);
    return ending;
}
